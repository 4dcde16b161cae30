package dev.sheaf.storage.cache;

import dev.sheaf.error.SheafException;
import dev.sheaf.storage.FileRange;
import dev.sheaf.storage.StorageErrors;
import dev.sheaf.storage.objects.ObjectStore;
import dev.sheaf.storage.objects.Parallel;
import java.nio.file.Path;

/**
 * A segment file as an object. Its key is never used again, in any store.
 *
 * @param name what messages call it
 * @param onMissing runs before an object is reported missing, and may throw a better explanation
 */
public record StoredSegment(ObjectStore store, String key, long bytes, Path name, Runnable onMissing) {
    public static final String MAP_SUFFIX = ".map";

    /** A smaller one costs no more to fetch than its map would. */
    public static final long SMALLEST_MAPPED = 256 << 10;

    /** Uploads a finished file, and the map by which ranges of it can be read. */
    public static void upload(ObjectStore store, String key, Path file) {
        if (file.toFile().length() < SMALLEST_MAPPED) {
            store.upload(key, file);
        } else {
            byte[] map = SegmentMap.encode(file);
            Parallel.run(() -> store.upload(key, file), () -> store.put(key + MAP_SUFFIX, map));
        }
    }

    /** The same segment, with one more listener for an object that is missing. */
    StoredSegment watchedBy(Runnable listener) {
        return new StoredSegment(store, key, bytes, name, () -> {
            listener.run();
            onMissing.run();
        });
    }

    boolean hasMap() {
        return bytes >= SMALLEST_MAPPED;
    }

    SegmentMap map() {
        Path mapName = name.resolveSibling(name.getFileName() + MAP_SUFFIX);
        byte[] content = store.get(key + MAP_SUFFIX).orElseThrow(() -> missing(mapName));
        return SegmentMap.decode(mapName, content, bytes);
    }

    byte[] read(FileRange range) {
        return store.get(key, range).orElseThrow(() -> missing(name));
    }

    private SheafException missing(Path what) {
        onMissing.run();
        return StorageErrors.missing(what);
    }

    static String cacheName(String key) {
        return key.replace('/', '_');
    }

    String cacheName() {
        return cacheName(key);
    }
}
