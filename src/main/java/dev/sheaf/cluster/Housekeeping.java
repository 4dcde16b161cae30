package dev.sheaf.cluster;

import dev.sheaf.error.SheafException;
import dev.sheaf.storage.objects.Parallel;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What a node does unasked. Each duty may be run by a caller, or all by threads of their own. */
public final class Housekeeping {
    private static final Logger LOG = LoggerFactory.getLogger("sheaf");
    private static final Duration PERIOD = Duration.ofMillis(500);
    private static final Duration SWEEP_PERIOD = Duration.ofMinutes(10);

    /** A node whose store has been silent for so long leaves its work to the others. */
    private static final Duration STORE_SILENCE = Duration.ofSeconds(4);

    private static final int INDEXES_AT_ONCE = 16;

    private final NodeContext node;
    private final Collection<ClusterIndex> indexes;
    private final Runnable rejoin;
    private final AtomicBoolean called = new AtomicBoolean();
    private final AtomicBoolean sweepDue = new AtomicBoolean(true);
    private volatile long membersChangedAt = System.nanoTime();
    private volatile @Nullable ScheduledExecutorService threads;
    private boolean aside;

    /** The collection is a live view. */
    Housekeeping(NodeContext node, Collection<ClusterIndex> indexes, Runnable rejoin) {
        this.node = node;
        this.indexes = indexes;
        this.rejoin = rejoin;
    }

    /** Each duty has a thread, since any may wait for the store. */
    public void start() {
        List<Runnable> duties = List.of(
                this::watchStore,
                () -> handOver(INDEXES_AT_ONCE),
                () -> resume(INDEXES_AT_ONCE),
                this::moveSegments,
                this::sweep);
        ScheduledExecutorService started = Executors.newScheduledThreadPool(
                duties.size(),
                Thread.ofPlatform().name("sheaf-cluster-", 0).daemon().factory());
        threads = started;
        for (Runnable duty : duties) {
            var _ = started.scheduleWithFixedDelay(() -> attempt(duty), 0, PERIOD.toNanos(), TimeUnit.NANOSECONDS);
        }
        var _ = started.scheduleWithFixedDelay(
                () -> sweepDue.set(true), SWEEP_PERIOD.toNanos(), SWEEP_PERIOD.toNanos(), TimeUnit.NANOSECONDS);
    }

    /** Ends this node's turn at each index that is now another's. */
    public void handOver(int atOnce) {
        Parallel.map(
                indexes.stream().filter(index -> index.writer().hasTurnToEnd()).toList(),
                atOnce,
                index -> attempt(index.writer()::handOver));
    }

    /** Takes up the indexes that have become this node's, so that their seals and merges go on with no request. */
    public void resume(int atOnce) {
        if (System.nanoTime() - membersChangedAt >= node.options().steadyTime().toNanos()) {
            Parallel.map(
                    indexes.stream()
                            .filter(index -> index.writer().isDueToResume())
                            .toList(),
                    atOnce,
                    index -> attempt(index.writer()::resume));
        }
    }

    public void moveSegments() {
        for (ClusterIndex index : indexes) {
            index.holder().closeIdle();
            index.writer().current().ifPresent(tenure -> attempt(tenure::upkeep));
        }
    }

    /** Deletes the objects of deleted indexes and buckets, if there may be any. */
    public void sweep() {
        if (sweepDue.getAndSet(false) && !attempt(node.store().folders()::sweep)) {
            sweepDue.set(true);
        }
    }

    void membersChanged() {
        membersChangedAt = System.nanoTime();
        // A node that has died may have been about to.
        sweepDue.set(true);
        if (threads != null) {
            Thread.startVirtualThread(() -> handOver(INDEXES_AT_ONCE));
        }
    }

    void catalogChanged() {
        sweepDue.set(true);
    }

    /** Says that another node has called. */
    void noteCall() {
        called.lazySet(true);
    }

    synchronized void stop() {
        ScheduledExecutorService running = threads;
        threads = null;
        if (running != null) {
            running.shutdown();
        }
    }

    /** An idle node does not ask the store. The first call from another makes it find out. */
    private void watchStore() {
        if (!aside && !called.getAndSet(false)) {
            return;
        }
        boolean answers = node.store()
                .lease()
                .held()
                .thenApply(_ -> true)
                .exceptionally(_ -> false)
                .completeOnTimeout(false, STORE_SILENCE.toNanos(), TimeUnit.NANOSECONDS)
                .join();
        synchronized (this) {
            if (threads != null && answers && aside) {
                rejoin.run();
                aside = false;
                LOG.info("The store answers again, and this node is back in the cluster");
            } else if (threads != null && !answers && !aside) {
                LOG.warn("This node cannot use the store, so it leaves its work to the others until it can");
                node.messenger().peers().leave();
                aside = true;
            }
        }
    }

    /** Returns whether it succeeded. What is refused for now is due again at the next turn. */
    private static boolean attempt(Runnable duty) {
        try {
            duty.run();
            return true;
        } catch (SheafException | TryAgain _) {
            return false;
        } catch (RuntimeException e) {
            LOG.error("The node's upkeep failed, and will be tried again.", e);
            return false;
        }
    }
}
