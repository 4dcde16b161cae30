package dev.sheaf.index;

import dev.sheaf.error.Problem;
import dev.sheaf.error.SheafException;
import java.time.Duration;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Runs one kind of an index's background work, reports its failures, and spaces out the tries after them. */
final class Retries {
    /** Space can return at any moment, and with no event to say so. */
    static final Duration DISK_RETRY = Duration.ofSeconds(2);

    private static final Logger LOG = LoggerFactory.getLogger(Retries.class);
    private static final Duration FIRST_RETRY = Duration.ofMillis(500);
    private static final Duration LONGEST_RETRY = Duration.ofMinutes(5);

    private final Index index;
    private final Engine engine;
    private final CoalescingTimer timer;
    private volatile long notBefore = System.nanoTime();
    private volatile int failures;
    private volatile String lastFailure = "";

    Retries(Index index, Engine engine, CoalescingTimer timer) {
        this.index = index;
        this.engine = engine;
        this.timer = timer;
    }

    /** If it is too early, this sets the timer for when it will not be. */
    boolean mayTry() {
        boolean allowed = System.nanoTime() - notBefore >= 0;
        if (!allowed) {
            timer.ringBy(notBefore);
        }
        return allowed;
    }

    void pause(Duration time) {
        notBefore = System.nanoTime() + time.toNanos();
        timer.ringBy(notBefore);
    }

    void attempt(Runnable work) {
        try {
            work.run();
            failures = 0;
            lastFailure = "";
        } catch (RuntimeException | Error e) {
            if (index.isStillWanted()) {
                report(e);
            }
        }
    }

    /** A sentence to add to a refusal, or nothing. */
    String lastFailure() {
        return lastFailure;
    }

    private void report(Throwable failure) {
        int earlier = failures;
        failures = earlier + 1;
        engine.failedJobs.incrementAndGet();
        boolean diskFull = failure instanceof SheafException refusal && refusal.problem() == Problem.DISK_FULL;
        Duration doubled = FIRST_RETRY.multipliedBy(1L << Math.min(earlier, 20));
        pause(diskFull ? DISK_RETRY : doubled.compareTo(LONGEST_RETRY) < 0 ? doubled : LONGEST_RETRY);
        if (!(failure instanceof SheafException)) {
            lastFailure = " Indexing is failing; the server's log has the cause.";
            LOG.error("Indexing in {} failed, and will be tried again.", index.folder(), failure);
        } else {
            lastFailure = " Indexing is failing: " + failure.getMessage();
            if (!diskFull || earlier == 0) {
                LOG.error("Indexing in {} failed, and will be tried again. {}", index.folder(), failure.getMessage());
            }
        }
    }
}
