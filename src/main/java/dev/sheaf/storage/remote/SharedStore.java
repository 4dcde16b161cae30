package dev.sheaf.storage.remote;

import dev.sheaf.storage.cache.CacheStats;
import dev.sheaf.storage.cache.SegmentCache;
import dev.sheaf.storage.objects.ObjectStore;
import dev.sheaf.storage.objects.Parallel;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicReference;

/** One node's hold on a store that a cluster shares. All its nodes are in one epoch. It closes neither the store nor the cache. */
public final class SharedStore implements AutoCloseable {
    private final ObjectStore store;
    private final SegmentCache cache;
    private final Duration leaseLength;
    private final Fence fence;
    private final Collector collector;
    private final SharedFolders folders;
    private final Lease lease;
    private final SmallFiles smallFiles = new SmallFiles();
    private volatile Runnable eachRenewal = () -> {};

    /** Joins the store's cluster, or begins one. A server that had the store can acknowledge nothing more. */
    public SharedStore(ObjectStore store, SegmentCache cache, RemoteOptions options) {
        this.store = store;
        this.cache = cache;
        leaseLength = options.lease();
        fence = Fence.share(store);
        collector = new Collector(store, options.deleteDelay(), cache::dependsOn);
        try {
            var table = new SharedTable(store, fence, collector);
            table.enterEpoch();
            folders = new SharedFolders(store, fence.epoch(), table, collector, cache);
            var _ = folders.refresh();
            folders.trimCache();
            fence.confirm();
            lease = new Lease(this::look, fence::isOvertaken, leaseLength);
        } catch (RuntimeException e) {
            collector.close();
            throw e;
        }
    }

    public ObjectStore objects() {
        return store;
    }

    public SharedFolders folders() {
        return folders;
    }

    /** The right to answer from this node's copy of the catalog and the keys. */
    public Lease lease() {
        return lease;
    }

    /** How long to wait until a lease like this node's is over, by any node's clock. */
    public Duration leaseRunsOut() {
        return Fence.withMargin(leaseLength);
    }

    public CacheStats cacheStats() {
        return cache.stats();
    }

    /** The action runs before each grant of the lease. If it throws, the lease is not granted. */
    public void beforeEachRenewal(Runnable action) {
        eachRenewal = action;
    }

    /**
     * Becomes the folder's writer, or throws {@link Claim.Lost}.
     *
     * @param claimant for the writer that this one displaces to read
     */
    public Claim claim(Path folder, String claimant) {
        return new Claim(store, fence, collector, folders.idOf(folder), leaseLength, claimant);
    }

    /** The folder's files, for its writer. */
    public RemoteStorage storageUnder(Claim claim, Path folder) {
        Folders.One one = one(folder, claim);
        one.refresh(one.objects());
        if (claim.followsCrash()) {
            List<ObjectStore.Upload> uploads =
                    Ownership.uploadsUnder(store, one.objects().prefix());
            // With no later writer, they are all an earlier one's.
            claim.confirm();
            collector.abort(uploads);
        }
        return new RemoteStorage(store, cache, one);
    }

    /**
     * The folder's files, for a node that reads or builds segments on its writer's behalf.
     *
     * @param segmentBytes the sizes of those that it will open, which saves a listing
     */
    public RemoteStorage visit(Path folder, Map<Path, Long> segmentBytes) {
        Folders.One one = one(folder, ObjectWrites.Guard.NONE);
        segmentBytes.forEach((name, bytes) -> one.objects().put(one.objects().keyOf(name), bytes));
        return new RemoteStorage(store, cache, one);
    }

    /** Deletes at once the objects that would otherwise stay for a while, for the sake of readers on other nodes. */
    public void collectGarbage() {
        collector.collectAll();
    }

    private Folders.One one(Path folder, ObjectWrites.Guard guard) {
        return new Folders.One(
                folder,
                folders.idOf(folder),
                new ObjectWrites(store, cache, collector, smallFiles, guard, _ -> true),
                guard);
    }

    private List<String> look() {
        var notices = new AtomicReference<List<String>>(List.of());
        Parallel.run(() -> notices.set(fence.look()), eachRenewal);
        return Objects.requireNonNull(notices.get());
    }

    @Override
    public void close() {
        collector.close();
    }
}
