package dev.sheaf.storage.remote;

import dev.sheaf.error.Problem;
import dev.sheaf.error.SheafException;
import dev.sheaf.storage.objects.ObjectStore;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * The table of folders, as the nodes of a cluster change it: each builds the next revision on the one that it has read,
 * and the store lets one of them have the number. Use it from one thread at a time, but for {@link #isBehind}.
 */
final class SharedTable {
    /** A node that stalls through so many later changes cannot tell whether its own was made. */
    private static final int REMEMBERED_CHANGES = 32;

    private final ObjectStore store;
    private final Fence fence;
    private final Collector collector;
    private volatile TableRevision current = TableRevision.of(0, 0, new TreeMap<>());

    SharedTable(ObjectStore store, Fence fence, Collector collector) {
        this.store = store;
        this.fence = fence;
        this.collector = collector;
    }

    /** Makes the table this epoch's, so that a change which the last server had on its way finds its number taken. */
    void enterEpoch() {
        for (TableRevision found = readNewest(); found.epoch() != fence.epoch(); found = readNewest()) {
            var _ = TableRevision.of(found.number() + 1, fence.epoch(), found.ids())
                    .tryToStore(store);
        }
    }

    TableRevision current() {
        return current;
    }

    boolean isBehind() {
        return hasLater(current.number());
    }

    TableRevision readNewest() {
        TableRevision newest = TableRevision.newest(store);
        if (newest.epoch() > fence.epoch()) {
            fence.confirmNow();
        }
        newest.storePending(store);
        return newest;
    }

    void advanceTo(TableRevision revision) {
        current = revision;
    }

    /** Throws {@link CatalogConflict} if the current revision is not the newest. Any other failure leaves it in doubt. */
    void change(SortedMap<Path, String> ids, Map<Path, String> stamps, TableRevision.@Nullable Pending pending) {
        fence.requireNotOvertaken();
        TableRevision base = current;
        var changes = new ArrayList<>(base.changes());
        changes.add(HexFormat.of().toHexDigits(UUID.randomUUID().getLeastSignificantBits()));
        var next = new TableRevision(
                base.number() + 1,
                fence.epoch(),
                ids,
                stamps,
                changes.subList(Math.max(0, changes.size() - REMEMBERED_CHANGES), changes.size()),
                pending);
        if (!next.tryToStore(store)) {
            throw new CatalogConflict();
        }
        if (hasLater(next.number())) {
            requireBuiltUpon(next);
        } else {
            next.storePending(store);
        }
        fence.confirm();
        collector.discard(TableRevision.key(base.number()));
        current = next;
    }

    /** The number may have been free only because its first holder has long since been deleted. */
    private void requireBuiltUpon(TableRevision own) {
        TableRevision newest = readNewest();
        collector.discard(TableRevision.key(own.number()));
        if (newest.changes().contains(own.changes().getLast())) {
            return;
        }
        if (newest.number() - own.number() < REMEMBERED_CHANGES) {
            throw new CatalogConflict();
        }
        throw new SheafException(
                Problem.STORE_UNAVAILABLE,
                "This node was held up, and cannot tell whether its change reached " + store.name()
                        + ". Send the request again.");
    }

    /** Discards the revisions that nodes left when they were killed. */
    void sweep() {
        long newest = current.number();
        NumberedKeys.all(store, TableRevision.PREFIX)
                .filter(number -> number < newest)
                .forEach(number -> collector.discard(TableRevision.key(number)));
    }

    boolean hasLater(long number) {
        return !store.list(TableRevision.PREFIX, TableRevision.key(number)).isEmpty();
    }
}
