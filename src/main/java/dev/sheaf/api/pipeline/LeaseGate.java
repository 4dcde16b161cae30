package dev.sheaf.api.pipeline;

import dev.sheaf.api.error.Refusal;
import io.vertx.core.Context;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** Holds requests back until the server knows that its keys and its catalog are still those of the store. */
public final class LeaseGate {
    private final BooleanSupplier isHeld;
    private final Supplier<CompletableFuture<Void>> held;
    private final int mostWaiting;
    private final AtomicInteger waiting = new AtomicInteger();

    /**
     * Neither function may block.
     *
     * @param held completes, within a bounded time, once the lease has been held at some moment after the call
     */
    public LeaseGate(BooleanSupplier isHeld, Supplier<CompletableFuture<Void>> held, int mostWaiting) {
        this.isHeld = isHeld;
        this.held = held;
        this.mostWaiting = mostWaiting;
    }

    boolean isOpen() {
        return isHeld.getAsBoolean();
    }

    /** Later runs one of the two on the event loop, or throws now. A request counts until then, even if its client leaves. */
    void await(Context eventLoop, Runnable admitted, Consumer<RuntimeException> refused) {
        if (waiting.incrementAndGet() > mostWaiting) {
            waiting.decrementAndGet();
            throw Refusal.QUEUE_FULL.because(
                    "Too many requests are waiting for the object store to answer. Retry shortly.");
        }
        var _ = held.get().whenComplete((_, failure) -> {
            waiting.decrementAndGet();
            eventLoop.runOnContext(_ -> {
                switch (failure instanceof CompletionException wrapper ? wrapper.getCause() : failure) {
                    case null -> admitted.run();
                    case RuntimeException cause -> refused.accept(cause);
                    case Throwable cause -> refused.accept(new CompletionException(cause));
                }
            });
        });
    }

    public int waiting() {
        return waiting.get();
    }
}
