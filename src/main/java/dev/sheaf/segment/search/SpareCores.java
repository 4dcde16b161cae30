package dev.sheaf.segment.search;

import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.time.Duration;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.IntConsumer;
import org.jspecify.annotations.Nullable;

/** Lends a large query the cores that no other query is using. The cores are the process's, so there is one for all indexes. */
public final class SpareCores {
    public static final SpareCores OF_PROCESS =
            new SpareCores(Runtime.getRuntime().availableProcessors());

    /** For work whose CPU time is counted on its own thread. */
    public static final SpareCores NONE = new SpareCores(0);

    private static final ThreadMXBean THREADS = ManagementFactory.getThreadMXBean();

    /** Steps that ended no sooner for being shared show that other work has the cores. Then none is lent for so long. */
    private static final long REST_NANOS = Duration.ofMillis(100).toNanos();

    private final int cores;
    private final AtomicInteger busy = new AtomicInteger();
    private final ExecutorService helpers = Executors.newCachedThreadPool(
            Thread.ofPlatform().name("sheaf-search-helper-", 0).daemon().factory());

    private volatile long restUntil = System.nanoTime();

    public SpareCores(int cores) {
        this.cores = cores;
    }

    /** Runs a query, whose own core is not spare meanwhile. */
    public void occupy(Runnable query) {
        busy.incrementAndGet();
        try {
            query.run();
        } finally {
            busy.decrementAndGet();
        }
    }

    public boolean hasAny() {
        return busy.get() < cores && System.nanoTime() - restUntil >= 0;
    }

    /**
     * Runs the step for each number below the count, here and on the cores that are spare. It waits for no helper to
     * start, but returns or throws only once no step is running.
     */
    public void forEach(int count, IntConsumer step) {
        long begun = System.nanoTime();
        var steps = new Steps(count, step);
        for (int helper = 1; helper < count && tryTake(); helper++) {
            try {
                helpers.execute(() -> help(steps));
            } catch (RuntimeException | OutOfMemoryError _) {
                // With no thread to be had, the caller does it all.
                busy.decrementAndGet();
                break;
            }
        }
        steps.finish();
        long now = System.nanoTime();
        if (now - begun >= steps.cpuNanos.get()) {
            restUntil = now + REST_NANOS;
        }
    }

    private boolean tryTake() {
        return busy.getAndUpdate(count -> count < cores ? count + 1 : count) < cores;
    }

    private void help(Steps steps) {
        try {
            while (busy.get() <= cores && steps.runNext()) {
                // A query that has come since gets its core back after this step.
            }
        } finally {
            busy.decrementAndGet();
        }
    }

    private static final class Steps {
        private final AtomicLong cpuNanos = new AtomicLong();
        private final int count;
        private final IntConsumer step;
        private final AtomicInteger next = new AtomicInteger();
        private final Semaphore ended = new Semaphore(0);
        private final AtomicReference<@Nullable Throwable> failure = new AtomicReference<>();

        Steps(int count, IntConsumer step) {
            this.count = count;
            this.step = step;
        }

        boolean runNext() {
            int number = next.getAndIncrement();
            if (number >= count) {
                return false;
            }
            long before = THREADS.getCurrentThreadCpuTime();
            try {
                if (failure.get() == null) {
                    step.accept(number);
                }
            } catch (RuntimeException | Error e) {
                failure.compareAndSet(null, e);
            }
            cpuNanos.addAndGet(THREADS.getCurrentThreadCpuTime() - before);
            ended.release();
            return true;
        }

        void finish() {
            while (runNext()) {
                // Helpers may take some of them.
            }
            // Steps read files that the caller holds open, so an interrupt must not end the wait.
            ended.acquireUninterruptibly(count);
            switch (failure.get()) {
                case null -> {}
                case RuntimeException e -> throw e;
                case Throwable e -> throw (Error) e;
            }
        }
    }
}
