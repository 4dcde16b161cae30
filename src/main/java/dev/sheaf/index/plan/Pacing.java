package dev.sheaf.index.plan;

import java.time.Duration;
import java.util.EnumMap;
import java.util.Map;
import java.util.function.LongSupplier;
import java.util.function.UnaryOperator;

/** What one index's recent writes, queries and failures say about when to work. It is safe for any thread. */
public final class Pacing {
    /** Each backs off by itself, so that a merge that keeps failing does not stop seals. */
    public enum Work {
        OPENING,
        SEALING,
        MERGING,
    }

    /** One may join large graphs for many minutes, and small ones add up meanwhile. */
    private static final int MOST_OUT_OF_LANE = 2;

    /** Deferred rows get their graph only once writes have paused for the seal delay. */
    private static final Duration LONGEST_DEFERRAL = Duration.ofSeconds(10);

    private final LongSupplier clock;
    private final Duration sealDelay;
    private final long deferredRows;
    private final Map<Work, Backoff> backoffs = new EnumMap<>(Work.class);
    private long idleAt;
    private long recentRows;
    private int jobsOutOfLane;

    /** Whether a query has come since the last build began. */
    private volatile boolean queried;

    /** @param unindexedRows the most rows that may wait for a graph. Puts slow down from half of that. */
    public Pacing(LongSupplier clock, Duration sealDelay, int unindexedRows) {
        deferredRows = sealDelay.compareTo(LONGEST_DEFERRAL) > 0 ? 0 : unindexedRows / 4;
        this.clock = clock;
        this.sealDelay = sealDelay;
        idleAt = clock.getAsLong();
    }

    /** Returns the time at which writes will count as paused. */
    public synchronized long written(int rows) {
        recentRows += rows;
        idleAt = clock.getAsLong() + sealDelay.toNanos();
        return idleAt;
    }

    public void queried() {
        // Reading first keeps queries from fighting over the cache line.
        if (!queried) {
            queried = true;
        }
    }

    public void buildBegun() {
        queried = false;
    }

    /** Spends recent rows, or a trickle that never lets the index settle would rewrite its largest segment for ever. */
    public synchronized void mergeBegun(long rows) {
        if (isIdle()) {
            recentRows = Math.max(0, recentRows - rows);
        }
    }

    /** Counts a local job that has left its lane, or with -1, one that has ended. */
    public synchronized void outOfLane(int change) {
        jobsOutOfLane += change;
    }

    public synchronized void cameToRest() {
        recentRows = 0;
    }

    public synchronized long idleAt() {
        return idleAt;
    }

    public synchronized boolean isIdle() {
        return clock.getAsLong() - idleAt >= 0;
    }

    /** A merge may take half of the room, so that puts can go on beside it. */
    public synchronized MergePolicy.Situation situation(boolean idle, long roomBytes, long freeBytes) {
        MergePolicy.Pace busy = queried ? MergePolicy.Pace.SERVING : MergePolicy.Pace.LOADING;
        return new MergePolicy.Situation(
                idle ? MergePolicy.Pace.IDLE : busy,
                recentRows,
                roomBytes / 2,
                freeBytes,
                deferredRows,
                jobsOutOfLane < MOST_OUT_OF_LANE);
    }

    public synchronized Backoff backoff(Work work) {
        return backoffs.computeIfAbsent(work, _ -> Backoff.none(clock.getAsLong()));
    }

    public synchronized Backoff update(Work work, UnaryOperator<Backoff> change) {
        Backoff next = change.apply(backoff(work));
        backoffs.put(work, next);
        return next;
    }
}
