package dev.sheaf.storage.s3;

import dev.sheaf.error.Problem;
import dev.sheaf.error.SheafException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.locks.LockSupport;
import software.amazon.awssdk.awscore.AwsRequestOverrideConfiguration;
import software.amazon.awssdk.core.exception.SdkException;

/** Sends a request until it is answered or its time is up, and counts the attempts. Calls share no budget. */
final class Requests {
    /** A transfer gets a second more for each so many bytes. */
    private static final long SLOWEST_BYTES_A_SECOND = 256 << 10;

    /** After a call has given up, others of its kind fail at once for this share of the patience. */
    private static final int OUTAGE_ONE_IN = 40;

    private static final long FIRST_PAUSE_NANOS = Duration.ofMillis(20).toNanos();
    private static final long LONGEST_PAUSE_NANOS = Duration.ofSeconds(1).toNanos();

    /** @param isRepeat whether an earlier attempt failed, which may have taken effect all the same */
    record Attempt(boolean isRepeat, Duration limit) {
        void configure(AwsRequestOverrideConfiguration.Builder request) {
            request.apiCallAttemptTimeout(limit);
        }
    }

    interface Request<T> {
        T send(Attempt attempt) throws IOException;
    }

    private record Outage(SheafException failure, long since) {}

    private final Failures failures;
    private final StoreStats stats;
    private final Duration patience;
    private final Map<RequestKind, Outage> outages = new ConcurrentHashMap<>();
    private volatile boolean closed;

    /** @param patience how long a call that moves few bytes may take, with all its attempts */
    Requests(Failures failures, StoreStats stats, Duration patience) {
        this.failures = failures;
        this.stats = stats;
        this.patience = patience;
    }

    /** Leaves time for a second attempt after one that met with silence. */
    static Duration longestSilence(Duration patience) {
        return patience.dividedBy(2);
    }

    /** The same for tidying up after a failure, which should not double the wait for the error. */
    Requests impatient() {
        return new Requests(failures, stats, patience.dividedBy(5));
    }

    Duration timeToMove(long bytes) {
        return longestSilence(patience).plus(allowance(bytes));
    }

    <T> T send(RequestKind kind, String action, Request<T> request) {
        return send(kind, action, 0, request);
    }

    /** @param action completes "could not" */
    <T> T send(RequestKind kind, String action, long bytes, Request<T> request) {
        // Those who queued behind a call that gave up must not each wait as long again.
        Outage outage = outages.get(kind);
        if (outage != null && System.nanoTime() - outage.since() < patience.toNanos() / OUTAGE_ONE_IN) {
            throw new SheafException(Problem.STORE_UNAVAILABLE, outage.failure().getMessage());
        }
        long deadline = System.nanoTime() + patience.toNanos();
        long longestAttempt = longestSilence(patience).toNanos();
        long shortestAttempt = longestAttempt / 5;
        long pause = FIRST_PAUSE_NANOS;
        for (int attempts = 1; ; attempts++) {
            if (closed || Thread.currentThread().isInterrupted()) {
                throw failures.unavailable("could not " + action + ": Sheaf stopped waiting for it. Try again.");
            }
            long limit = Math.clamp(deadline - System.nanoTime(), shortestAttempt, longestAttempt);
            stats.countRequest(kind);
            try {
                return request.send(new Attempt(attempts > 1, allowance(bytes).plusNanos(limit)));
            } catch (SdkException | IOException | UncheckedIOException | IllegalStateException e) {
                // The last is how a connection pool says that it was closed under a request.
                stats.countFailure(kind);
                if (!Failures.mayPass(e)) {
                    throw failures.explain(action, attempts, e);
                }
                if (deadline - System.nanoTime() < shortestAttempt) {
                    SheafException failure = failures.explain(action, attempts, e);
                    outages.put(kind, new Outage(failure, System.nanoTime()));
                    throw failure;
                }
            }
            LockSupport.parkNanos(ThreadLocalRandom.current().nextLong(pause / 2, pause));
            pause = Math.min(2 * pause, LONGEST_PAUSE_NANOS);
        }
    }

    void close() {
        closed = true;
    }

    private static Duration allowance(long bytes) {
        return Duration.ofMillis(bytes * 1000 / SLOWEST_BYTES_A_SECOND);
    }
}
