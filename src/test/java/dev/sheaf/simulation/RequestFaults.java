package dev.sheaf.simulation;

import dev.sheaf.error.Problem;
import dev.sheaf.error.SheafException;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * What may befall the requests of one seeded history. The caller may be paused before or after one while others work; the
 * request may be lost, lose its reply, or arrive long after it was given up.
 */
final class RequestFaults {
    private static final int FAULTS = 7;

    private final Random random;
    private final int outOf;
    private final Runnable whilePaused;
    private final Consumer<Supplier<?>> lateDelivery;
    private final Consumer<String> trace;
    private final Thread driver = Thread.currentThread();
    private final List<Supplier<?>> lateRequests = new ArrayList<>();
    private boolean on;

    /** From within a pause, where the paused caller's own error handling would swallow it. */
    private Throwable violation;

    /** Seven requests out of so many meet a fault. */
    RequestFaults(
            Random random,
            int outOf,
            Runnable whilePaused,
            Consumer<Supplier<?>> lateDelivery,
            Consumer<String> trace) {
        this.random = random;
        this.outOf = outOf;
        this.whilePaused = whilePaused;
        this.lateDelivery = lateDelivery;
        this.trace = trace;
    }

    static SheafException storeUnavailable() {
        return new SheafException(Problem.STORE_UNAVAILABLE, "The simulated store did not answer.");
    }

    /** Runs the history with faults, and then lets every late request arrive. */
    void during(Runnable history) {
        on = true;
        try {
            history.run();
        } finally {
            on = false;
        }
        if (violation != null) {
            throw new AssertionError(violation.getMessage(), violation);
        }
        while (hasLateRequest()) {
            deliverLateRequest();
        }
    }

    /** Only on the driver's thread. */
    <T> T without(Supplier<T> work) {
        boolean wasOn = on;
        on = false;
        try {
            return work.get();
        } finally {
            on = wasOn;
        }
    }

    boolean isDriver() {
        return Thread.currentThread().equals(driver);
    }

    /** Other threads' requests come in no fixed order, and must not use up the seed's numbers. */
    boolean apply() {
        return isDriver() && on;
    }

    <T> T request(String call, Supplier<T> action, Supplier<RuntimeException> failure) {
        if (!apply()) {
            return action.get();
        }
        int luck = random.nextInt(outOf);
        if (luck < FAULTS) {
            trace.accept(call.split(" ", -1)[0] + " " + luck);
        }
        if (luck < 3) {
            pause();
        } else if (luck == 3) {
            throw failure.get();
        } else if (luck == 4 && !call.startsWith("upload ")) {
            lateRequests.add(action);
            throw failure.get();
        }
        T result = action.get();
        if (luck == 5) {
            throw failure.get();
        } else if (luck == 6) {
            pause();
        }
        return result;
    }

    boolean hasLateRequest() {
        return !lateRequests.isEmpty();
    }

    void deliverLateRequest() {
        if (!hasLateRequest()) {
            return;
        }
        lateDelivery.accept(lateRequests.remove(random.nextInt(lateRequests.size())));
    }

    private void pause() {
        try {
            whilePaused.run();
        } catch (AssertionError | RuntimeException e) {
            violation = violation == null ? e : violation;
        }
    }
}
