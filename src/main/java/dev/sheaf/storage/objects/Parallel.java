package dev.sheaf.storage.objects;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Runs calls that mostly wait for the store side by side, each on a virtual thread. */
public final class Parallel {
    private Parallel() {}

    public static void run(Runnable... calls) {
        forEach(List.of(calls), Runnable::run);
    }

    public static <T> void forEach(List<T> inputs, Consumer<T> call) {
        map(inputs, ObjectStore.PARALLEL_CALLS, input -> {
            call.accept(input);
            return true;
        });
    }

    public static <T, R> List<R> map(List<T> inputs, Function<T, R> call) {
        return map(inputs, ObjectStore.PARALLEL_CALLS, call);
    }

    /** The first runs on the caller's thread. After a failure it starts no more. It returns or throws only once none is running. */
    public static <T, R> List<R> map(List<T> inputs, int atOnce, Function<T, R> call) {
        var results = new ArrayList<R>(Collections.nCopies(inputs.size(), null));
        int workers = Math.min(atOnce, inputs.size());
        var next = new AtomicInteger(workers);
        var failure = new AtomicReference<@Nullable Throwable>();
        IntConsumer worker = first -> {
            for (int i = first; i < inputs.size() && failure.get() == null; i = next.getAndIncrement()) {
                try {
                    results.set(i, call.apply(inputs.get(i)));
                } catch (RuntimeException | Error e) {
                    failure.compareAndSet(null, e);
                }
            }
        };
        // An interrupt does not end the wait: a call may be writing to memory that the caller is about to free.
        List<CompletableFuture<Void>> others = IntStream.range(1, workers)
                .mapToObj(first -> CompletableFuture.runAsync(() -> worker.accept(first), Thread::startVirtualThread))
                .toList();
        worker.accept(0);
        others.forEach(CompletableFuture::join);
        return switch (failure.get()) {
            case null -> results;
            case RuntimeException e -> throw e;
            case Throwable e -> throw (Error) e;
        };
    }
}
