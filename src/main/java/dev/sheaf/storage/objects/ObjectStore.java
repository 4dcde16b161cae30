package dev.sheaf.storage.objects;

import dev.sheaf.error.Problem;
import dev.sheaf.error.SheafException;
import dev.sheaf.storage.FileRange;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;

/**
 * The objects under one prefix of a bucket. Keys are relative to it, with {@code /} between their parts.
 *
 * <p>Reads and listings see every write that has returned. Each call blocks for a bounded time, and retries by itself.
 * Then it throws a {@link SheafException} with {@link Problem#STORE_UNAVAILABLE}, and a write may still take effect, even
 * later. Any thread may call.
 */
public interface ObjectStore extends AutoCloseable {
    /** So many calls can be under way at once without waiting for each other. */
    int PARALLEL_CALLS = 256;

    record Item(String key, long bytes) {}

    /** A multipart upload that was neither completed nor aborted. */
    record Upload(String key, String id) {}

    /** For messages, such as {@code s3://bucket/prefix}. It holds no secret. */
    String name();

    /** Writes the object if its key is free. Returns false if it is taken, unless by an attempt of this very call. */
    boolean create(String key, byte[] content);

    /** Writes or replaces the object. */
    void put(String key, byte[] content);

    /** The same for a file of any size. */
    void upload(String key, Path file);

    Optional<byte[]> get(String key);

    /** Exactly the bytes of a range that lies within the object. Empty if there is no such object. */
    Optional<byte[]> get(String key, FileRange range);

    boolean exists(String key);

    /** In key order, the objects that start with the prefix and sort after a key, which may be "". */
    List<Item> list(String prefix, String after);

    /** The distinct next parts of the keys that go on past them, under a prefix that ends in {@code /}. */
    List<String> listFolders(String prefix);

    /** Keys that do not exist are passed over. */
    void delete(List<String> keys);

    List<Upload> unfinishedUploads();

    void abort(Upload upload);

    @Override
    void close();
}
