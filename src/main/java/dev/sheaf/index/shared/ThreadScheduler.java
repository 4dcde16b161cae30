package dev.sheaf.index.shared;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import java.time.Duration;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledThreadPoolExecutor;

/** Runs background work on two pools that all indexes share. */
public final class ThreadScheduler implements Scheduler {
    private static final int SHORT_JOB_THREADS = 2;
    private static final int LONG_JOB_THREADS = 3;
    private static final Duration STOP_WAIT = Duration.ofSeconds(2);

    private final ScheduledThreadPoolExecutor shortJobs;
    private final ExecutorService longJobs;
    private volatile boolean stopping;

    public ThreadScheduler(int longJobNiceness) {
        shortJobs = new ScheduledThreadPoolExecutor(SHORT_JOB_THREADS, BuildPool.threads("sheaf-seal-", 0));
        // Started later from a build thread, they would inherit its low priority.
        shortJobs.prestartAllCoreThreads();
        shortJobs.setExecuteExistingDelayedTasksAfterShutdownPolicy(false);
        longJobs = Executors.newFixedThreadPool(LONG_JOB_THREADS, BuildPool.threads("sheaf-merge-", longJobNiceness));
    }

    @Override
    public long nanoTime() {
        return System.nanoTime();
    }

    @Override
    @SuppressWarnings("FutureReturnValueIgnored") // The work reports its own failures.
    public void runShort(Runnable work, long delayNanos) {
        try {
            shortJobs.schedule(work, delayNanos, NANOSECONDS);
        } catch (RejectedExecutionException _) {
            // Stopping.
        }
    }

    @Override
    public void runLong(Runnable work) {
        try {
            longJobs.execute(work);
        } catch (RejectedExecutionException _) {
            // Stopping.
        }
    }

    @Override
    public void runForPeer(Runnable work) {
        longJobs.execute(work);
    }

    @Override
    public void runAside(Runnable work) {
        Thread.startVirtualThread(work);
    }

    @Override
    public boolean isStopping() {
        return stopping;
    }

    @Override
    public void stop() {
        stopping = true;
        shortJobs.shutdown();
        longJobs.shutdown();
        try {
            long deadline = System.nanoTime() + STOP_WAIT.toNanos();
            shortJobs.awaitTermination(deadline - System.nanoTime(), NANOSECONDS);
            longJobs.awaitTermination(deadline - System.nanoTime(), NANOSECONDS);
        } catch (InterruptedException _) {
            Thread.currentThread().interrupt();
        }
    }
}
