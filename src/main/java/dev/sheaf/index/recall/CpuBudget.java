package dev.sheaf.index.recall;

import java.time.Duration;

/**
 * A token bucket of processor time. It fills at 1% of all cores and holds two minutes of that, so no two minutes see
 * more than 2% spent. The store lets a change of queries be measured within seconds.
 */
final class CpuBudget {
    private static final double SHARE = 0.01;
    private static final Duration STORED = Duration.ofMinutes(2);

    /** Routine checks leave this much of the store for urgent ones. */
    private static final double RESERVE = 0.95;

    private final double rate;

    /** When the bucket will be full again, on the caller's clock. */
    private volatile long fullAt;

    CpuBudget(int cores, long now) {
        rate = SHARE * cores;
        fullAt = now;
    }

    /** Only one thread at a time spends. */
    void spend(long nanos, long now) {
        fullAt = now + Math.max(0, fullAt - now) + (long) (nanos / rate);
    }

    long nanosUntilAnyIsLeft(long now) {
        return Math.max(0, fullAt - now - STORED.toNanos());
    }

    boolean isPlentiful(long now) {
        return fullAt - now <= (1 - RESERVE) * STORED.toNanos();
    }
}
