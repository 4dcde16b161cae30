package dev.sheaf.auth;

import java.util.List;
import java.util.Optional;

/** Where the files of a {@link KeyFolder} lie. Every call blocks. */
sealed interface KeyFiles permits LocalKeyFiles, StoredKeyFiles {
    /** A file's bytes, and where it lies, for messages. */
    @SuppressWarnings("ArrayRecordComponent")
    record Content(String name, byte[] bytes) {}

    Optional<Content> readOwner();

    /** Only where no other process may write the owner. */
    void writeOwner(byte[] content);

    List<String> keyIds();

    /** Empty for a key that has been revoked since it was listed. */
    Optional<Content> readKey(String id);

    void writeKey(String id, byte[] content);

    /** Returns whether there was such a key. */
    boolean deleteKey(String id);

    /** How many files are best read at once. */
    int parallelReads();

    /** Returns once no server is working from older keys. */
    void announce();
}
