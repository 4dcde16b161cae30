package dev.sheaf.simulation;

import dev.sheaf.index.shared.Scheduler;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.PriorityQueue;
import java.util.Queue;

/** Runs background work on the caller's thread, when the caller says, by a clock that the caller moves. */
final class ManualScheduler implements Scheduler {
    private record Task(long time, long order, Runnable work) {}

    private final Queue<Task> shortJobs =
            new PriorityQueue<>(Comparator.comparingLong(Task::time).thenComparingLong(Task::order));
    private final Queue<Runnable> longJobs = new ArrayDeque<>();
    private long now;
    private long scheduled;
    private boolean stopping;

    void advance(Duration time) {
        now += time.toNanos();
    }

    /** Returns whether one was due. */
    boolean runNextShort() {
        boolean due = !shortJobs.isEmpty() && shortJobs.peek().time() <= now;
        if (due) {
            shortJobs.remove().work().run();
        }
        return due;
    }

    /** Returns whether one was waiting. */
    boolean runNextLong() {
        Runnable work = longJobs.poll();
        if (work != null) {
            work.run();
        }
        return work != null;
    }

    @Override
    public long nanoTime() {
        return now;
    }

    @Override
    public void runShort(Runnable work, long delayNanos) {
        shortJobs.add(new Task(now + delayNanos, scheduled++, work));
    }

    @Override
    public void runLong(Runnable work) {
        longJobs.add(work);
    }

    @Override
    public boolean isStopping() {
        return stopping;
    }

    @Override
    public void stop() {
        stopping = true;
    }
}
