package dev.sheaf.index.plan;

import dev.sheaf.error.Problem;
import dev.sheaf.error.SheafException;
import java.time.Duration;

/**
 * When one kind of background work may next be tried.
 *
 * @param failures how many tries in a row have failed
 * @param lastFailure a sentence to add to a refusal, or nothing
 */
public record Backoff(int failures, long notBefore, String lastFailure) {
    /** Space can return at any moment, and with no event to say so. */
    public static final Duration DISK_RETRY = Duration.ofSeconds(2);

    private static final Duration FIRST_RETRY = Duration.ofMillis(500);
    private static final Duration LONGEST_RETRY = Duration.ofMinutes(5);

    static Backoff none(long now) {
        return new Backoff(0, now, "");
    }

    public static boolean isDiskFull(Throwable failure) {
        return failure instanceof SheafException refusal && refusal.problem() == Problem.DISK_FULL;
    }

    public boolean allows(long now) {
        return now - notBefore >= 0;
    }

    public Backoff until(long time) {
        return new Backoff(failures, time, lastFailure);
    }

    public Backoff afterSuccess() {
        return none(notBefore);
    }

    public Backoff afterFailure(Throwable failure, long now) {
        long doubled = Math.min(FIRST_RETRY.toNanos() << Math.min(failures, 20), LONGEST_RETRY.toNanos());
        return new Backoff(
                failures + 1,
                now + (isDiskFull(failure) ? DISK_RETRY.toNanos() : doubled),
                failure instanceof SheafException
                        ? " Indexing is failing: " + failure.getMessage()
                        : " Indexing is failing; the server's log has the cause.");
    }
}
