package dev.sheaf.catalog;

import dev.sheaf.storage.Format;
import dev.sheaf.storage.Storage;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Objects;
import java.util.regex.Pattern;

/** Where buckets and indexes lie in storage. Each appears and disappears with its folder. */
final class Folders {
    static final Path BUCKETS = Path.of(Format.BUCKETS_FOLDER);
    static final Pattern BUCKET_NAME = Pattern.compile("[a-z0-9][a-z0-9-]{1,61}[a-z0-9]");
    static final Pattern INDEX_NAME = Pattern.compile("[A-Za-z0-9][A-Za-z0-9._-]{0,62}");

    /** The id keeps apart names that differ only in case, and an index from a deleted one of the same name. */
    private static final Pattern INDEX_FOLDER = Pattern.compile(INDEX_NAME + "-[0-9a-f]{16}");

    private static final int ID_LENGTH = 16;

    private Folders() {}

    static List<Path> bucketFolders(Storage storage) {
        return named(storage, BUCKETS, BUCKET_NAME);
    }

    static List<Path> indexFolders(Storage storage, Path bucketFolder) {
        return named(storage, bucketFolder, INDEX_FOLDER);
    }

    static Path newIndexFolder(Path bucketFolder, String name, long id) {
        return bucketFolder.resolve(name + "-" + HexFormat.of().toHexDigits(id));
    }

    static boolean isBucket(Path folder) {
        return BUCKETS.equals(folder.getParent());
    }

    static String name(Path folder) {
        return String.valueOf(folder.getFileName());
    }

    static String indexName(Path indexFolder) {
        return name(indexFolder).substring(0, name(indexFolder).length() - ID_LENGTH - 1);
    }

    static String indexId(Path indexFolder) {
        return name(indexFolder).substring(name(indexFolder).length() - ID_LENGTH);
    }

    static boolean exists(Storage storage, Path folder) {
        return storage.list(Objects.requireNonNull(folder.getParent()))
                .folders()
                .contains(folder);
    }

    /** Says which indexes share a name, as they can after a folder was copied in by hand. */
    static List<String> nameClashes(Storage storage, List<Path> indexFolders) {
        var byName = new HashMap<String, Path>();
        var clashes = new ArrayList<String>();
        for (Path folder : indexFolders) {
            Path earlier = byName.put(indexName(folder), folder);
            if (earlier != null && exists(storage, earlier) && exists(storage, folder)) {
                clashes.add("The folders " + earlier + " and " + folder + " have one index name, and only the second"
                        + " is served. Stop the server, and move or rename one of them.");
            }
        }
        return clashes;
    }

    private static List<Path> named(Storage storage, Path parent, Pattern name) {
        return storage.list(parent).folders().stream()
                .filter(child -> name.matcher(name(child)).matches())
                .toList();
    }
}
