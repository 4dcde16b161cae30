package dev.sheaf.api.admission;

import dev.sheaf.api.error.Refusal;
import dev.sheaf.catalog.VectorIndex;
import dev.sheaf.error.Quote;
import io.github.resilience4j.ratelimiter.RateLimiter;
import io.github.resilience4j.ratelimiter.RateLimiterConfig;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Decides when each put may go ahead: the per-index write cap, and the bounds on puts that are being held. */
public final class WriteThrottle {
    private static final Duration PERIOD = Duration.ofSeconds(1);

    private static final class IndexWrites {
        final @Nullable RateLimiter limiter;
        int pending;
        long pendingBytes;
        long lastUsedNanos;

        IndexWrites(@Nullable RateLimiter limiter) {
            this.limiter = limiter;
        }
    }

    private final AdmissionLimits limits;
    private final long bytesPerIndex;
    private final @Nullable RateLimiterConfig cap;
    private final Map<String, IndexWrites> indexes = new HashMap<>();
    private int pending;

    public WriteThrottle(AdmissionLimits limits, RequestMemory memory) {
        this.limits = limits;
        this.bytesPerIndex = memory.largestShare() / 4 * 3;
        this.cap = limits.writeQps() == 0
                ? null
                : RateLimiterConfig.custom()
                        .limitForPeriod(limits.writeQps())
                        .limitRefreshPeriod(PERIOD)
                        .timeoutDuration(limits.writeWait())
                        .build();
    }

    /** Takes a permit, and returns the nanoseconds to hold the put for. Follow it with {@link #leave}. */
    public synchronized long enter(VectorIndex index, long bytes) {
        IndexWrites writes = indexes.computeIfAbsent(
                index.id(), id -> new IndexWrites(cap == null ? null : RateLimiter.of(id, cap)));
        writes.lastUsedNanos = System.nanoTime();
        boolean indexHasItsShare = writes.pending >= Math.ceilDiv(limits.queuedRequests(), 2)
                || (writes.pending > 0 && writes.pendingBytes + bytes > bytesPerIndex);
        if (indexHasItsShare || pending >= limits.queuedRequests()) {
            throw Refusal.QUEUE_FULL.because("Too many puts are already waiting to be written. Nothing was written."
                    + " Retry shortly, or send fewer at once to index " + Quote.text(index.name()) + ".");
        }
        long waitNanos = writes.limiter == null ? 0 : writes.limiter.reservePermission();
        if (waitNanos < 0) {
            throw Refusal.WRITE_CAP.because("Index " + Quote.text(index.name()) + " takes at most "
                    + Quote.number(limits.writeQps())
                    + " PutVectors requests a second, updates included. Nothing was written."
                    + " Send fewer, larger batches, or start the server with a higher --write-qps (0 for no cap).");
        }
        pending++;
        writes.pending++;
        writes.pendingBytes += bytes;
        return waitNanos;
    }

    public synchronized void leave(VectorIndex index, long bytes) {
        IndexWrites writes = indexes.get(index.id());
        if (writes != null) {
            pending--;
            writes.pending--;
            writes.pendingBytes -= bytes;
        }
    }

    public synchronized int pending() {
        return pending;
    }

    /** Drops the limiters that have all their permits back, so that idle and deleted indexes cost nothing. */
    public synchronized void forgetIdle() {
        long idleNanos = limits.writeWait().plus(PERIOD).plus(PERIOD).toNanos();
        long now = System.nanoTime();
        indexes.values().removeIf(writes -> writes.pending == 0 && now - writes.lastUsedNanos > idleNanos);
    }
}
