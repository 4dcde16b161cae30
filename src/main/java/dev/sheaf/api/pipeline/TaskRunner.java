package dev.sheaf.api.pipeline;

import dev.sheaf.api.admission.AdmissionControl;
import dev.sheaf.api.admission.WorkerPool;
import dev.sheaf.api.error.Refusal;
import dev.sheaf.auth.Action;
import dev.sheaf.catalog.VectorIndex;
import io.vertx.core.Context;
import io.vertx.core.Vertx;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Runs one request's handler and its task, each on the thread that suits it, until there is a reply. */
final class TaskRunner {
    static final int TINY_BODY = 1 << 10;
    static final int PUT_MEMORY_FACTOR = 3; // The batch, and twice as much again inside the engine.

    /** Hears, on the event loop, how the work ends. */
    interface Listener {
        void answer(Reply reply);

        /** The work is over or was dropped, and nobody waits for its reply. */
        void finish();
    }

    private final Exchange exchange;
    private final AdmissionControl admission;
    private final Listener listener;
    private final Context eventLoop = Objects.requireNonNull(Vertx.currentContext());
    private @Nullable Runnable leaveThrottle;
    private volatile boolean cancelled;
    private volatile boolean offered;

    TaskRunner(Exchange exchange, AdmissionControl admission, Listener listener) {
        this.exchange = exchange;
        this.admission = admission;
        this.listener = listener;
    }

    void start(BodyHandler handler, BodyBuffer body) {
        boolean small = body.length() <= BodyBuffer.SMALL;
        Supplier<Task> handle = () -> handler.handle().apply(body.take());
        // A query's bytes are mostly numbers, which are cheap. Other bodies can hold many items to validate.
        if (body.length() <= TINY_BODY || (small && exchange.operation().equals(Action.QUERY_VECTORS.ossName()))) {
            run(attempt(handle));
        } else {
            submit(admission.parsers(), parseLane(small), handle);
        }
    }

    /** Drops work that has not begun. */
    void cancel() {
        cancelled = true;
    }

    /** Gives up the request's place among the writes that are held. */
    void close() {
        if (leaveThrottle != null) {
            leaveThrottle.run();
            leaveThrottle = null;
        }
    }

    /** The index is named in the body, so the key and the bucket are the most that is known before parsing. */
    private String parseLane(boolean small) {
        String caller = exchange.keyId().isEmpty() ? "unverified" : exchange.keyId() + "/" + exchange.bucket();
        return caller + "/" + (small ? "small" : exchange.operation());
    }

    private Task attempt(Supplier<? extends Task> work) {
        try {
            return work.get();
        } catch (RuntimeException | Error e) {
            return ErrorReplies.reply(exchange, e);
        }
    }

    private void run(Task task) {
        switch (task) {
            case Reply reply -> listener.answer(reply);
            case Task.Read(String lane, Supplier<Reply> work) -> submit(admission.searchers(), lane, work);
            case Task.Write(String lane, Supplier<Reply> work) -> submit(admission.writers(), lane, work);
            case Task.ThrottledWrite write -> throttle(write);
        }
    }

    /** Returns whether the pool took the work; if not, the request has been answered. */
    private boolean submit(WorkerPool pool, String lane, Supplier<? extends Task> work) {
        boolean accepted = pool.offer(lane, () -> {
            Task next = cancelled && !offered ? null : attempt(work);
            eventLoop.runOnContext(_ -> {
                if (next == null || cancelled) {
                    listener.finish();
                } else {
                    run(next);
                }
            });
        });
        if (!accepted) {
            fail(Refusal.QUEUE_FULL.because("Too many requests are waiting for a " + pool.name()
                    + " worker. Retry shortly, or send fewer at once."));
        }
        return accepted;
    }

    private void throttle(Task.ThrottledWrite write) {
        try {
            VectorIndex index = write.index();
            long bytes = PUT_MEMORY_FACTOR * write.bytes();
            exchange.reserve(bytes, "The batch", "Split it into several requests");
            exchange.share().set(bytes);
            admission.writeThrottle().enter(index, bytes);
            leaveThrottle = () -> admission.writeThrottle().leave(index, bytes);
            CompletableFuture<Duration> hold = admission.writePermits().holdFor(index);
            if (hold.isDone()) {
                submitAfter(hold, write);
            } else {
                var _ = hold.whenComplete((_, _) -> eventLoop.runOnContext(_ -> submitAfter(hold, write)));
            }
        } catch (RuntimeException e) {
            fail(e);
        }
    }

    private void submitAfter(CompletableFuture<Duration> hold, Task.ThrottledWrite write) {
        if (hold.isCompletedExceptionally()) {
            listener.answer(ErrorReplies.reply(exchange, hold.exceptionNow()));
            return;
        }
        Runnable submit = () -> {
            if (submit(admission.writers(), write.index().id(), write.work()) && !cancelled) {
                offered = write.offer().getAsBoolean();
            }
        };
        if (hold.resultNow().isZero()) {
            submit.run();
        } else {
            eventLoop.owner().setTimer(Math.ceilDiv(hold.resultNow().toNanos(), 1_000_000), _ -> submit.run());
        }
    }

    private void fail(RuntimeException cause) {
        listener.answer(ErrorReplies.reply(exchange, cause));
    }
}
