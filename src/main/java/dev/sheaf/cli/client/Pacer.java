package dev.sheaf.cli.client;

import java.time.Duration;

/**
 * Spaces out requests. A server that holds a request until its turn paces the client by itself, so there is no spacing
 * until it refuses one. From then on each refusal widens the gap and each success narrows it a little.
 */
final class Pacer {
    /** The default write cap of five requests a second. */
    private static final long FIRST_GAP_NANOS = Duration.ofMillis(200).toNanos();

    private static final long WIDEST_GAP_NANOS = Duration.ofSeconds(5).toNanos();

    private long leastGapNanos;
    private long gapNanos;
    private long nextTurn = System.nanoTime();

    void limitTo(double requestsPerSecond) {
        leastGapNanos = (long) (1e9 / requestsPerSecond);
    }

    void awaitTurn() throws InterruptedException {
        Thread.sleep(Duration.ofNanos(Math.max(0, nextTurn - System.nanoTime())));
        nextTurn = System.nanoTime() + Math.max(gapNanos, leastGapNanos);
    }

    void refused() {
        gapNanos = Math.clamp(gapNanos * 3 / 2, FIRST_GAP_NANOS, WIDEST_GAP_NANOS);
    }

    void accepted() {
        gapNanos -= gapNanos / 100;
    }
}
