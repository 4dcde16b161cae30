package dev.sheaf.index.recall;

import dev.sheaf.index.MeasuredRecall;
import dev.sheaf.index.RecallStats;
import dev.sheaf.index.shared.Scheduler;
import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Runs the checks of all indexes, one at a time and within a {@link CpuBudget}. */
public final class RecallChecker {
    private static final Logger LOG = LoggerFactory.getLogger(RecallChecker.class);

    /** Each holds a query's vector and filter. The newest go first, and the oldest give way. */
    private static final int MOST_WAITING = 1_024;

    private static final int METRICS_WINDOW = 256;

    /** A check that waits for the disk is charged this share of its time, so that it cannot keep the disk busy. */
    private static final int ELAPSED_ONE_IN = 10;

    /** Gives what the query's kind now measures, or nothing if the query was not worth checking after all. */
    interface Check extends Supplier<Optional<MeasuredRecall>> {}

    private final Scheduler scheduler;
    private final CpuBudget budget;
    private final Set<RecallMonitor> unsaved = ConcurrentHashMap.newKeySet();

    // Guarded by this.
    private final Deque<Check> waiting = new ArrayDeque<>();
    private final Moments recall = new Moments(METRICS_WINDOW);
    private final Moments target = new Moments(METRICS_WINDOW);
    private final Moments effort = new Moments(METRICS_WINDOW);
    private long checks;
    private long spentNanos;
    private volatile boolean working;

    public RecallChecker(Scheduler scheduler) {
        this.scheduler = scheduler;
        budget = new CpuBudget(Runtime.getRuntime().availableProcessors(), scheduler.nanoTime());
    }

    boolean hasTimeToSpare() {
        return !working && budget.isPlentiful(scheduler.nanoTime());
    }

    synchronized void offer(Check check) {
        if (waiting.size() == MOST_WAITING) {
            waiting.removeFirst();
        }
        waiting.addLast(check);
        if (!working) {
            scheduleNext();
        }
    }

    /** Has the monitor saved after the delay, or when the engine closes. */
    void saveAtClose(RecallMonitor monitor) {
        unsaved.add(monitor);
    }

    void saveLater(RecallMonitor monitor, Duration delay) {
        scheduler.runShort(() -> save(monitor), delay.toNanos());
    }

    public void saveAll() {
        List.copyOf(unsaved).forEach(this::save);
    }

    public synchronized RecallStats stats() {
        return new RecallStats(checks, spentNanos / 1e9, recall.mean(), target.mean(), effort.mean());
    }

    private void save(RecallMonitor monitor) {
        // A close must wait for a save that is under way.
        synchronized (unsaved) {
            if (unsaved.contains(monitor)) {
                monitor.save(() -> unsaved.remove(monitor));
            }
        }
    }

    private synchronized void scheduleNext() {
        working = !waiting.isEmpty();
        if (working) {
            // One check to a task, so that a seal never waits for more.
            scheduler.runShort(this::runNext, budget.nanosUntilAnyIsLeft(scheduler.nanoTime()));
        }
    }

    private void runNext() {
        long started = System.nanoTime();
        long cpuBefore = cpuNanos();
        MeasuredRecall found = null;
        try {
            found = takeNewest().get().orElse(null);
        } catch (RuntimeException e) {
            // Queries and the scrub report a damaged file.
            LOG.debug("A check of recall failed.", e);
        } finally {
            long elapsed = System.nanoTime() - started;
            account(found, cpuBefore < 0 ? elapsed : Math.max(cpuNanos() - cpuBefore, elapsed / ELAPSED_ONE_IN));
            scheduleNext();
        }
    }

    private synchronized Check takeNewest() {
        return waiting.removeLast();
    }

    private synchronized void account(@Nullable MeasuredRecall found, long nanos) {
        budget.spend(nanos, scheduler.nanoTime());
        spentNanos += nanos;
        if (found != null) {
            checks++;
            recall.add(found.recall());
            target.add(found.targetRecall());
            effort.add(found.effort());
        }
    }

    /** Negative where the platform does not tell. */
    private static long cpuNanos() {
        var threads = ManagementFactory.getThreadMXBean();
        return threads.isCurrentThreadCpuTimeSupported() ? threads.getCurrentThreadCpuTime() : -1;
    }
}
