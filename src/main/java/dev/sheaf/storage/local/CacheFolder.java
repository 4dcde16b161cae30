package dev.sheaf.storage.local;

import dev.sheaf.error.Quote;
import dev.sheaf.error.SheafException;
import dev.sheaf.storage.DocumentFile;
import dev.sheaf.storage.DurableFiles;
import dev.sheaf.storage.StorageErrors;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/** One server's hold on a data folder that is only the cache of a store. A marker keeps the two kinds of folder apart. */
public final class CacheFolder implements AutoCloseable {
    private static final String MARKER = "cache-of";
    private static final String SEGMENTS = "cache";

    /** What a server with a store overwrites or deletes, and so must not find there already. */
    private static final List<String> OWN_FOLDERS = List.of(SEGMENTS, "auth");

    private final Path data;
    private final DataFolder lock;

    private CacheFolder(Path data, DataFolder lock) {
        this.data = data;
        this.lock = lock;
    }

    /** Creates it if need be, and locks it. It refuses a folder that holds anything that the store does not. */
    public static CacheFolder take(Path data) {
        try {
            DurableFiles.createFolder(data);
            var held = new CacheFolder(data, DataFolder.tryLock(data, Disk.LOCAL));
            try {
                held.requireNoData();
                return held;
            } catch (RuntimeException e) {
                held.close();
                throw e;
            }
        } catch (IOException e) {
            throw StorageErrors.failed("open", data, e);
        }
    }

    public static boolean isOne(Path data) {
        return Files.exists(data.resolve(MARKER)) && !DataFolder.holdsData(data);
    }

    /** For whatever would take the cache for the data itself. */
    public static void requireNone(Path data) {
        if (isOne(data)) {
            throw SheafException.invalid(data + " is only the cache of " + storeOf(data) + ". Name the store with"
                    + " --store or SHEAF_STORE_URL. To keep data in this folder instead, empty it first.");
        }
    }

    private static String storeOf(Path data) {
        try {
            return Quote.text(DocumentFile.read(data.resolve(MARKER)).text("store"));
        } catch (SheafException _) {
            return "an object store";
        }
    }

    private void requireNoData() {
        if (DataFolder.holdsData(data)) {
            throw SheafException.invalid(data + " holds data of its own, which a server with a store would not serve."
                    + " Give --data a new or an empty folder for the cache. To move that data into the store, first run"
                    + " 'sheaf copy " + data + " s3://BUCKET/PREFIX'.");
        }
        for (String name : OWN_FOLDERS) {
            if (!isOne(data) && Files.exists(data.resolve(name))) {
                throw SheafException.invalid(
                        data.resolve(name) + " is not part of a cache that Sheaf made, and would be"
                                + " overwritten. Give --data a new or an empty folder for the cache.");
            }
        }
    }

    /** Call it before anything is kept here. */
    public void markAsCacheOf(String store) {
        // A server must be able to start again on a disk that has filled up.
        if (!isOne(data) || !storeOf(data).equals(Quote.text(store))) {
            DocumentFile.write(data.resolve(MARKER), Map.of("store", store));
        }
    }

    public Path segments() {
        return data.resolve(SEGMENTS);
    }

    /** What the cache could grow to: the disk's free space, and what is cached already. */
    public long roomBytes() {
        try {
            return Files.getFileStore(data).getUsableSpace() + bytesIn(segments());
        } catch (IOException e) {
            throw StorageErrors.failed("measure", data, e);
        }
    }

    private static long bytesIn(Path path) throws IOException {
        if (!Files.isDirectory(path)) {
            return path.toFile().length();
        }
        long bytes = 0;
        for (Path child : DurableFiles.children(path)) {
            bytes += bytesIn(child);
        }
        return bytes;
    }

    @Override
    public void close() {
        lock.close();
    }
}
