package dev.sheaf.index.shared;

import dev.sheaf.index.EngineOptions;
import dev.sheaf.segment.build.BuildExecutor;
import dev.sheaf.segment.build.Workspace;
import dev.sheaf.storage.Posix;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.PriorityBlockingQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BooleanSupplier;
import java.util.function.IntConsumer;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** The threads, memory and scratch folder that the graph builds of all indexes share. */
public final class BuildPool {
    /** A thread goes back to the queue with the first step that ends after so long, so that builds take turns. */
    private static final long TURN_NANOS = Duration.ofMillis(2).toNanos();

    /** Threads take at most so many steps at a time. Near steps often read the same memory. */
    private static final int STEPS_PER_CLAIM = 32;

    /** A build that gives way waits so many times as long for each turn. */
    private static final int GIVING_WAY = 8;

    private final LongSupplier clock;
    private final int threads;
    private final ExecutorService executor;
    private final Path scratchFolder;
    private final long memory;
    private long takenMemory;

    public BuildPool(EngineOptions options, Path scratchFolder) {
        this(options, scratchFolder, System::nanoTime);
    }

    BuildPool(EngineOptions options, Path scratchFolder, LongSupplier clock) {
        this.clock = clock;
        this.scratchFolder = scratchFolder;
        threads = options.buildThreads();
        executor = new ThreadPoolExecutor(
                threads,
                threads,
                0,
                TimeUnit.SECONDS,
                new PriorityBlockingQueue<>(),
                threads("sheaf-build-", options.buildNiceness()));
        memory = options.buildMemoryBytes();
    }

    static ThreadFactory threads(String name, int niceness) {
        ThreadFactory factory = Thread.ofPlatform().name(name, 0).daemon().factory();
        return work -> factory.newThread(() -> {
            Posix.lowerThreadPriority(niceness);
            work.run();
        });
    }

    /** The most that one build may take; the rest lets small ones pass it. */
    public long largestBuildBytes() {
        return memory / 16 * 15;
    }

    public synchronized long freeMemory() {
        return Math.max(0, memory - takenMemory);
    }

    /** A build that is larger than the whole budget may run alone. */
    public synchronized boolean tryTakeMemory(long bytes) {
        boolean granted = takenMemory == 0 || bytes <= freeMemory();
        takenMemory += granted ? bytes : 0;
        return granted;
    }

    public synchronized void returnMemory(long bytes) {
        takenMemory -= bytes;
    }

    /** With no rows for a partition, the build must fit in memory. */
    public Workspace workspace(int partitionRows, BuildExecutor executor) {
        return partitionRows == 0 ? Workspace.MEMORY : Workspace.onDisk(scratchFolder, partitionRows, executor);
    }

    /** A build that gives way takes only a small share of the time that other builds ask for. */
    public BuildExecutor executorFor(BooleanSupplier wanted, boolean givesWay) {
        return new BuildExecutor() {
            @Override
            public void forEach(int count, IntConsumer step) {
                new Loop(count, step, this, givesWay ? GIVING_WAY : 1).runToEnd();
            }

            @Override
            public void checkWanted() {
                if (!wanted.getAsBoolean()) {
                    throw new CancellationException();
                }
            }
        };
    }

    /** Call it once no build is running. */
    public void close() {
        executor.shutdown();
    }

    /** A build whose last turn was long waits as long for its next, so builds share time and not turns. */
    private record Turn(Loop loop, long due) implements Runnable, Comparable<Turn> {
        @Override
        public void run() {
            loop.takeTurn();
        }

        @Override
        public int compareTo(Turn other) {
            return Long.signum(due - other.due);
        }
    }

    private final class Loop {
        private final int count;
        private final IntConsumer step;
        private final BuildExecutor build;
        private final int patience;
        private final int claim;
        private final AtomicLong next = new AtomicLong();
        private final AtomicReference<@Nullable Throwable> failure = new AtomicReference<>();
        private final Semaphore finished = new Semaphore(0);

        Loop(int count, IntConsumer step, BuildExecutor build, int patience) {
            this.count = count;
            this.step = step;
            this.build = build;
            this.patience = patience;
            // A loop of few steps has long ones.
            claim = Math.clamp(count / 2_048, 1, STEPS_PER_CLAIM);
        }

        void runToEnd() {
            for (int i = 0; i < threads; i++) {
                requeue(clock.getAsLong());
            }
            // Steps read memory that the caller is about to free, so not even a failure may end this wait early.
            finished.acquireUninterruptibly(threads);
            switch (failure.get()) {
                case null -> {}
                case RuntimeException e -> throw e;
                case Throwable e -> throw new IllegalStateException("A graph build failed", e);
            }
        }

        void takeTurn() {
            long begun = clock.getAsLong();
            while (runClaim()) {
                long now = clock.getAsLong();
                if (now - begun >= TURN_NANOS) {
                    requeue(now + patience * (now - begun));
                    return;
                }
            }
            finished.release();
        }

        /** Returns whether the loop goes on. */
        private boolean runClaim() {
            long start = next.getAndAdd(claim);
            if (start >= count || failure.get() != null) {
                return false;
            }
            try {
                build.checkWanted();
                for (long i = start; i < Math.min(count, start + claim); i++) {
                    step.accept((int) i);
                }
            } catch (RuntimeException | Error e) {
                failure.compareAndSet(null, e);
            }
            return true;
        }

        private void requeue(long due) {
            try {
                executor.execute(new Turn(this, due));
            } catch (RuntimeException | Error e) {
                failure.compareAndSet(null, e);
                finished.release();
            }
        }
    }
}
