package dev.sheaf.storage.remote;

import dev.sheaf.error.SheafException;
import dev.sheaf.storage.DocumentFile;
import dev.sheaf.storage.StorageErrors;
import dev.sheaf.storage.objects.ObjectStore;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Consumer;

/**
 * Which folders exist, and under which id each one's objects lie. It is stored whole, as the next of a numbered series, so
 * a folder comes and goes at once. A new server adds to the series first: whatever change the last one still had on its
 * way then finds its number taken.
 */
final class FolderTable {
    private static final String PREFIX = "catalog/folders-";
    private static final String FOLDER = "folder.";
    private static final int MOST_ATTEMPTS = 20;

    private record Revision(long number, SortedMap<Path, String> ids) {}

    private final ObjectStore store;
    private final Fence fence;
    private final Consumer<String> discard;
    private volatile SortedMap<Path, String> ids;
    private long number;

    /** A change failed, and may yet be stored. The next revision undoes it. */
    private volatile boolean inDoubt;

    private FolderTable(ObjectStore store, Fence fence, Consumer<String> discard, Revision revision) {
        this.store = store;
        this.fence = fence;
        this.discard = discard;
        ids = revision.ids();
        number = revision.number();
    }

    static boolean exists(ObjectStore store) {
        return NumberedKeys.last(store, PREFIX) > 0;
    }

    static SortedMap<Path, String> read(ObjectStore store) {
        return newest(store).ids();
    }

    /** @param discard takes the keys of revisions that are no longer needed */
    static FolderTable takeOver(ObjectStore store, Fence fence, Consumer<String> discard) {
        while (true) {
            var table = new FolderTable(store, fence, discard, newest(store));
            boolean stored = table.tryToStore(table.ids);
            fence.confirmNow();
            if (stored) {
                NumberedKeys.all(store, PREFIX)
                        .filter(each -> each < table.number)
                        .forEach(each -> discard.accept(NumberedKeys.key(PREFIX, each)));
                return table;
            }
        }
    }

    /** Never changed: each revision is a map of its own. */
    SortedMap<Path, String> ids() {
        return ids;
    }

    /** If it throws, the table is as it was. */
    synchronized void change(Consumer<SortedMap<Path, String>> edit) {
        var next = new TreeMap<>(ids);
        edit.accept(next);
        try {
            if (inDoubt) {
                // The last number that was found taken may be a later server's, and the next must then stay free.
                fence.confirmNow();
            }
            while (!tryToStore(next)) {
                // With no later server, the revision in the way is the one that seemed to fail.
                fence.confirmNow();
            }
            fence.confirm();
        } catch (RuntimeException e) {
            inDoubt = true;
            throw e;
        }
        ids = next;
        inDoubt = false;
    }

    boolean isInDoubt() {
        return inDoubt;
    }

    /** Either way the next number is then taken. */
    private boolean tryToStore(SortedMap<Path, String> next) {
        var fields = new HashMap<String, String>();
        fields.put("epoch", Long.toString(fence.epoch()));
        next.forEach((folder, id) -> fields.put(FOLDER + folder, id));
        boolean stored = store.create(NumberedKeys.key(PREFIX, number + 1), DocumentFile.encode(fields));
        if (number > 0) {
            discard.accept(NumberedKeys.key(PREFIX, number));
        }
        number++;
        return stored;
    }

    private static Revision newest(ObjectStore store) {
        for (int attempt = 1; ; attempt++) {
            long number = NumberedKeys.last(store, PREFIX);
            var ids = new TreeMap<Path, String>();
            if (number == 0) {
                // An empty table would make garbage of all that is there.
                if (!store.listFolders(ObjectFolder.DATA).isEmpty() && NumberedKeys.last(store, PREFIX) == 0) {
                    throw SheafException.invalid(
                            store.name() + " has objects under " + ObjectFolder.DATA + " and no list of them under "
                                    + PREFIX + "*. Choose an empty prefix, or restore that list.");
                }
                return new Revision(0, ids);
            }
            Path name = Path.of(NumberedKeys.key(PREFIX, number));
            Optional<byte[]> content = store.get(name.toString());
            if (content.isPresent()) {
                DocumentFile.decode(name, content.get())
                        .group(FOLDER)
                        .forEach((folder, id) -> ids.put(Path.of(folder), id));
                return new Revision(number, ids);
            }
            if (attempt == MOST_ATTEMPTS) {
                throw StorageErrors.missing(name);
            }
        }
    }
}
