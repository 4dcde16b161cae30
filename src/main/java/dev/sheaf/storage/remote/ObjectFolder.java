package dev.sheaf.storage.remote;

import dev.sheaf.error.SheafException;
import dev.sheaf.storage.StorageErrors;
import dev.sheaf.storage.objects.ObjectStore;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.UUID;
import java.util.regex.Pattern;

/**
 * The objects of one folder, as far as they are known. A file is the object of its name, with a segment's map and a log's
 * entries beside it. Its owner keeps it up to date, so listing it takes no request.
 */
final class ObjectFolder {
    static final String DATA = "data/";

    /** The size of an object that may not exist. It is deleted with its file, and never read. */
    static final long UNCERTAIN = -1;

    private static final int REVISION_DIGITS = 10;
    private static final String ENTRY = ".entry-";
    private static final Pattern PART = Pattern.compile("(\\.entry-\\d{12}|\\.map)$");

    private final String prefix;
    private final NavigableMap<String, Long> sizes = new TreeMap<>();

    ObjectFolder(String id) {
        prefix = DATA + id + "/";
    }

    /** An id is never used again, in any store. The name in it is for people. */
    static String newId(long epoch, Path folder) {
        return epoch + "-" + UUID.randomUUID().toString().replace("-", "") + "-" + folder.getFileName();
    }

    /** In a cluster, it starts with the revision of the table on which the one that lists it is to be built. */
    static String newId(long epoch, long revision, Path folder) {
        String random = UUID.randomUUID().toString().replace("-", "");
        return epoch + "-" + HexFormat.of().toHexDigits(revision, REVISION_DIGITS) + random.substring(REVISION_DIGITS)
                + "-" + folder.getFileName();
    }

    /** Empty for a key that is not in a folder. */
    static Optional<String> idOf(String key) {
        int end = key.indexOf('/', DATA.length());
        return key.startsWith(DATA) && end > 0 ? Optional.of(key.substring(DATA.length(), end)) : Optional.empty();
    }

    /** Whether a server before this epoch made the folder. */
    static boolean isBefore(String id, long epoch) {
        return id.matches("\\d{1,12}-[0-9a-f]{32}-.+") && Long.parseLong(id.substring(0, id.indexOf('-'))) < epoch;
    }

    /** The same for a cluster: whether the one revision that could first list the folder is no later than this. */
    static boolean isBefore(String id, long epoch, long revision) {
        int start = id.indexOf('-') + 1;
        return isBefore(id, epoch)
                || (isBefore(id, epoch + 1)
                        && HexFormat.fromHexDigitsToLong(id, start, start + REVISION_DIGITS) < revision);
    }

    String prefix() {
        return prefix;
    }

    String keyOf(Path name) {
        return prefix + name.getFileName();
    }

    String entryKey(Path log, int number) {
        return NumberedKeys.key(keyOf(log) + ENTRY, number);
    }

    synchronized void put(String key, long bytes) {
        sizes.put(key, bytes);
    }

    synchronized long sizeOf(String key) {
        return sizes.getOrDefault(key, UNCERTAIN);
    }

    synchronized List<Path> files(Path folder) {
        return sizes.keySet().stream()
                .map(key -> folder.resolve(fileOf(key).substring(prefix.length())))
                .distinct()
                .sorted()
                .toList();
    }

    /** The size of each of a log's entries. */
    synchronized List<Long> entries(Path log) {
        var found = new ArrayList<Long>();
        for (var entry : startingWith(keyOf(log) + ENTRY).entrySet()) {
            if (entry.getValue() == UNCERTAIN) {
                continue;
            }
            if (!entry.getKey().equals(entryKey(log, found.size()))) {
                throw missingEntry(log, found.size());
            }
            found.add(entry.getValue());
        }
        return found;
    }

    static SheafException missingEntry(Path log, int number) {
        return StorageErrors.damaged(log, "batch " + number + " is missing");
    }

    /** Returns the keys of the file's objects. */
    synchronized List<String> remove(Path name) {
        String file = keyOf(name);
        List<String> keys = startingWith(file).keySet().stream()
                .filter(key -> fileOf(key).equals(file))
                .toList();
        keys.forEach(sizes::remove);
        return keys;
    }

    synchronized List<String> removeAll() {
        List<String> keys = List.copyOf(sizes.keySet());
        sizes.clear();
        return keys;
    }

    /** Whether the object is a small file, and not a part of a log or a segment. */
    static boolean isSmallFile(ObjectStore.Item item) {
        return item.bytes() <= SmallFiles.LARGEST
                && !item.key().endsWith(".seg")
                && fileOf(item.key()).equals(item.key());
    }

    private SortedMap<String, Long> startingWith(String start) {
        return sizes.subMap(start, start + Character.MAX_VALUE);
    }

    private static String fileOf(String key) {
        return PART.matcher(key).replaceFirst("");
    }
}
