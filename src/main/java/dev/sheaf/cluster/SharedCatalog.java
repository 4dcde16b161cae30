package dev.sheaf.cluster;

import dev.sheaf.catalog.Catalog;
import dev.sheaf.catalog.Host;
import dev.sheaf.error.Problem;
import dev.sheaf.error.SheafException;
import dev.sheaf.storage.remote.CatalogConflict;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** One node's copy of the cluster's catalog. Any node changes it, and then waits until no other can answer without the change. */
final class SharedCatalog {
    private static final int MOST_CONFLICTS = 50;
    private static final long LONGEST_PAUSE_NANOS = Duration.ofMillis(100).toNanos();

    private final NodeContext node;

    /** Fair, so that another node's change is taken in between two of this one's. */
    private final ReentrantLock lock = new ReentrantLock(true);

    private volatile @Nullable Catalog catalog;

    SharedCatalog(NodeContext node) {
        this.node = node;
    }

    Catalog open(Host host) {
        Catalog opened = locked(() -> Catalog.open(node.store().folders(), host));
        catalog = opened;
        node.store().beforeEachRenewal(this::refresh);
        return opened;
    }

    /** One request to the store, if nothing has changed. */
    void refresh() {
        // Whoever holds the lock may have read a change, and not yet applied it.
        if (node.store().folders().isBehind() || lock.isLocked()) {
            locked(this::takeInChanges);
        }
    }

    <T> T change(Supplier<T> change) {
        for (int attempt = 1; attempt <= MOST_CONFLICTS; attempt++) {
            try {
                T result = locked(() -> {
                    takeInChanges();
                    return change.get();
                });
                tellOthers();
                return result;
            } catch (CatalogConflict _) {
                LockSupport.parkNanos(
                        ThreadLocalRandom.current().nextLong(LONGEST_PAUSE_NANOS) * (attempt - 1) / attempt);
            }
        }
        throw new SheafException(
                Problem.OVERLOADED,
                "Other nodes keep changing buckets and indexes. Nothing was changed; send the request again shortly.");
    }

    private boolean takeInChanges() {
        Objects.requireNonNull(catalog).reload(node.store().folders().refresh());
        return true;
    }

    /** A member that does not answer finds the change when it renews its lease, as does a node that is cut off. */
    private void tellOthers() {
        Duration lease = node.store().leaseRunsOut();
        long end = System.nanoTime() + lease.toNanos();
        List<String> others = node.members().nodes().stream()
                .filter(each -> !each.equals(node.self()))
                .toList();
        if (node.messenger().askEach(others, _ -> new Call.Refresh(), lease).size() < others.size()) {
            for (long left = end - System.nanoTime();
                    left > 0 && !Thread.currentThread().isInterrupted();
                    left = end - System.nanoTime()) {
                LockSupport.parkNanos(left);
            }
        }
    }

    private <T> T locked(Supplier<T> action) {
        lock.lock();
        try {
            return action.get();
        } finally {
            lock.unlock();
        }
    }
}
