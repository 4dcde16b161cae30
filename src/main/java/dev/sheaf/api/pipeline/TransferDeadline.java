package dev.sheaf.api.pipeline;

import java.time.Duration;

/** The deadline of a transfer: it must never stall for the whole timeout, nor fall that far behind a modest rate. */
final class TransferDeadline {
    static final long SLOWEST_BYTES_PER_SECOND = 32 << 10;

    private static final long NANOS_PER_BYTE = 1_000_000_000 / SLOWEST_BYTES_PER_SECOND;

    private final long timeoutNanos;
    private long startNanos;
    private volatile long deadlineNanos;
    private volatile boolean running;

    TransferDeadline(Duration timeout) {
        this.timeoutNanos = timeout.toNanos();
    }

    void expireAfter(Duration wait) {
        deadlineNanos = System.nanoTime() + wait.toNanos();
        running = true;
    }

    /** Starts a transfer, allowing in advance for bytes whose progress will not be reported. */
    void startTransfer(long unreportedBytes) {
        startNanos = System.nanoTime();
        deadlineNanos = startNanos + timeoutNanos + unreportedBytes * NANOS_PER_BYTE;
        running = true;
    }

    void transferred(long totalBytes) {
        long earned = Math.min(totalBytes * NANOS_PER_BYTE, System.nanoTime() - startNanos);
        deadlineNanos = startNanos + earned + timeoutNanos;
    }

    void stop() {
        running = false;
    }

    boolean expired(long nowNanos) {
        return running && nowNanos - deadlineNanos >= 0;
    }
}
