package dev.sheaf.storage.remote;

import dev.sheaf.error.SheafException;
import dev.sheaf.storage.DocumentFile;
import dev.sheaf.storage.StorageErrors;
import dev.sheaf.storage.objects.ObjectStore;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * One revision of the table of folders. All but the ids is for a cluster, whose nodes change the table in turn.
 *
 * @param ids each folder's id
 * @param stamps differs for a folder whenever its descriptor does
 * @param changes the ids of the last changes, up to this revision's own
 * @param pending an object that is part of this revision's change. Whoever reads the revision stores it first.
 */
record TableRevision(
        long number,
        long epoch,
        SortedMap<Path, String> ids,
        Map<Path, String> stamps,
        List<String> changes,
        @Nullable Pending pending) {
    static final String PREFIX = "catalog/folders-";
    private static final String FOLDER = "folder.";
    private static final String STAMP = "stamp.";
    private static final int MOST_ATTEMPTS = 20;

    /** Its content is in base64. */
    record Pending(String key, String content) {
        static Pending of(String key, byte[] content) {
            return new Pending(key, Base64.getEncoder().encodeToString(content));
        }
    }

    static TableRevision of(long number, long epoch, SortedMap<Path, String> ids) {
        return new TableRevision(number, epoch, ids, Map.of(), List.of(), null);
    }

    static String key(long number) {
        return NumberedKeys.key(PREFIX, number);
    }

    static TableRevision newest(ObjectStore store) {
        for (int attempt = 1; ; attempt++) {
            long number = NumberedKeys.last(store, PREFIX);
            if (number == 0) {
                // An empty table would make garbage of all that is there.
                if (!store.listFolders(ObjectFolder.DATA).isEmpty() && NumberedKeys.last(store, PREFIX) == 0) {
                    throw SheafException.invalid(
                            store.name() + " has objects under " + ObjectFolder.DATA + " and no list of them under "
                                    + PREFIX + "*. Choose an empty prefix, or restore that list.");
                }
                return of(0, 0, new TreeMap<>());
            }
            Path name = Path.of(key(number));
            Optional<byte[]> content = store.get(name.toString());
            if (content.isPresent()) {
                return decode(number, DocumentFile.decode(name, content.get()));
            }
            if (attempt == MOST_ATTEMPTS) {
                throw StorageErrors.missing(name);
            }
        }
    }

    /** Returns false if its number is taken. */
    boolean tryToStore(ObjectStore store) {
        var fields = new HashMap<String, String>();
        fields.put("epoch", Long.toString(epoch));
        ids.forEach((folder, id) -> fields.put(FOLDER + folder, id));
        stamps.forEach((folder, stamp) -> fields.put(STAMP + folder, stamp));
        if (!changes.isEmpty()) {
            fields.put("changes", String.join(" ", changes));
        }
        if (pending != null) {
            fields.put("pendingKey", pending.key());
            fields.put("pendingContent", pending.content());
        }
        return store.create(key(number), DocumentFile.encode(fields));
    }

    void storePending(ObjectStore store) {
        if (pending != null) {
            byte[] content = Base64.getDecoder().decode(pending.content());
            if (!Arrays.equals(content, store.get(pending.key()).orElse(null))) {
                store.put(pending.key(), content);
            }
        }
    }

    private static TableRevision decode(long number, DocumentFile document) {
        String changes = document.fields().get("changes");
        String pendingKey = document.fields().get("pendingKey");
        return new TableRevision(
                number,
                document.number("epoch"),
                byPath(document.group(FOLDER)),
                byPath(document.group(STAMP)),
                changes == null ? List.of() : List.of(changes.split(" ")),
                pendingKey == null ? null : new Pending(pendingKey, document.text("pendingContent")));
    }

    private static SortedMap<Path, String> byPath(Map<String, String> fields) {
        var byPath = new TreeMap<Path, String>();
        fields.forEach((folder, value) -> byPath.put(Path.of(folder), value));
        return byPath;
    }

    /** The folders that lie directly in one. */
    static List<Path> children(SortedMap<Path, String> ids, Path folder) {
        // The names under a folder sort from its own up to this, as '0' follows '/'.
        return ids.subMap(folder, Path.of(folder + "0")).keySet().stream()
                .filter(each -> folder.equals(each.getParent()))
                .toList();
    }
}
