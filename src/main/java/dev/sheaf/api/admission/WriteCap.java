package dev.sheaf.api.admission;

import dev.sheaf.api.error.Refusal;
import dev.sheaf.catalog.VectorIndex;
import dev.sheaf.error.Quote;
import io.github.resilience4j.ratelimiter.RateLimiter;
import io.github.resilience4j.ratelimiter.RateLimiterConfig;
import java.time.Duration;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** The limit on each index's puts a second, kept by the process that writes the index. */
public final class WriteCap implements WritePermits {
    private static final Duration PERIOD = Duration.ofSeconds(1);

    private static final class Limiter {
        final RateLimiter permits;
        long lastUsedNanos;

        Limiter(RateLimiter permits) {
            this.permits = permits;
        }
    }

    private final AdmissionLimits limits;
    private final @Nullable RateLimiterConfig config;
    private final Map<String, Limiter> limiters = new HashMap<>();
    private long lastSweepNanos = System.nanoTime();

    public WriteCap(AdmissionLimits limits) {
        this.limits = limits;
        config = limits.writeQps() == 0
                ? null
                : RateLimiterConfig.custom()
                        .limitForPeriod(limits.writeQps())
                        .limitRefreshPeriod(PERIOD)
                        .timeoutDuration(limits.writeWait())
                        .build();
    }

    /** Takes a permit, and returns the nanoseconds to wait for it, or less than 0 if there is none. */
    public synchronized long reserve(String indexId) {
        if (config == null) {
            return 0;
        }
        long now = System.nanoTime();
        forgetIdle(now);
        Limiter limiter = limiters.computeIfAbsent(indexId, id -> new Limiter(RateLimiter.of(id, config)));
        limiter.lastUsedNanos = now;
        return limiter.permits.reservePermission();
    }

    @Override
    public CompletableFuture<Duration> holdFor(VectorIndex index) {
        Duration permit = granted(index, reserve(index.id()));
        return CompletableFuture.completedFuture(Collections.max(List.of(permit, index.writeDelay())));
    }

    /** Takes an answer of {@link #reserve}, and throws if it is a refusal. */
    public Duration granted(VectorIndex index, long nanos) {
        if (nanos < 0) {
            throw Refusal.WRITE_CAP.because("Index " + Quote.text(index.name()) + " takes at most "
                    + Quote.number(limits.writeQps())
                    + " PutVectors requests a second, updates included. Nothing was written."
                    + " Send fewer, larger batches, or start the server with a higher --write-qps (0 for no cap).");
        }
        return Duration.ofNanos(nanos);
    }

    /** Drops the limiters that have all their permits back, so that idle and deleted indexes do not add up. */
    private void forgetIdle(long now) {
        if (now - lastSweepNanos > PERIOD.toNanos()) {
            lastSweepNanos = now;
            long idleNanos = limits.writeWait().plus(PERIOD).plus(PERIOD).toNanos();
            limiters.values().removeIf(limiter -> now - limiter.lastUsedNanos > idleNanos);
        }
    }
}
