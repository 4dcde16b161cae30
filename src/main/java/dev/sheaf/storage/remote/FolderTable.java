package dev.sheaf.storage.remote;

import dev.sheaf.storage.objects.ObjectStore;
import java.nio.file.Path;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Consumer;

/**
 * Which folders exist, and under which id each one's objects lie. It is stored whole, as the next of a numbered series, so
 * a folder comes and goes at once. A new server adds to the series first: whatever change the last one still had on its
 * way then finds its number taken.
 */
final class FolderTable {

    private final ObjectStore store;
    private final Fence fence;
    private final Consumer<String> discard;
    private volatile SortedMap<Path, String> ids;
    private long number;

    /** A change failed, and may yet be stored. The next revision undoes it. */
    private volatile boolean inDoubt;

    private FolderTable(ObjectStore store, Fence fence, Consumer<String> discard, TableRevision revision) {
        this.store = store;
        this.fence = fence;
        this.discard = discard;
        ids = revision.ids();
        number = revision.number();
    }

    static boolean exists(ObjectStore store) {
        return NumberedKeys.last(store, TableRevision.PREFIX) > 0;
    }

    static SortedMap<Path, String> read(ObjectStore store) {
        return TableRevision.newest(store).ids();
    }

    /** @param discard takes the keys of revisions that are no longer needed */
    static FolderTable takeOver(ObjectStore store, Fence fence, Consumer<String> discard) {
        while (true) {
            TableRevision newest = TableRevision.newest(store);
            newest.storePending(store);
            var table = new FolderTable(store, fence, discard, newest);
            boolean stored = table.tryToStore(table.ids);
            fence.confirmNow();
            if (stored) {
                NumberedKeys.all(store, TableRevision.PREFIX)
                        .filter(each -> each < table.number)
                        .forEach(each -> discard.accept(TableRevision.key(each)));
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
        boolean stored = TableRevision.of(number + 1, fence.epoch(), next).tryToStore(store);
        if (number > 0) {
            discard.accept(TableRevision.key(number));
        }
        number++;
        return stored;
    }
}
