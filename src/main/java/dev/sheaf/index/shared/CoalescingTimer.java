package dev.sheaf.index.shared;

/**
 * Runs one task in the background no later than asked, and never twice at once. Only the earliest request is kept, so
 * the task must ask again for whatever it finds not yet due.
 */
public final class CoalescingTimer {
    private final Scheduler scheduler;
    private final Runnable task;
    private boolean isSet;
    private long setFor;
    private long generation;
    private boolean running;

    public CoalescingTimer(Scheduler scheduler, Runnable task) {
        this.scheduler = scheduler;
        this.task = task;
    }

    /** The time is one of {@link Scheduler#nanoTime}. */
    public synchronized void runBy(long time) {
        if (!isSet || time - setFor < 0) {
            isSet = true;
            setFor = time;
            if (!running) {
                schedule();
            }
        }
    }

    private void schedule() {
        long scheduled = ++generation;
        scheduler.runShort(() -> run(scheduled), setFor - scheduler.nanoTime());
    }

    private void run(long scheduled) {
        synchronized (this) {
            if (scheduled != generation) {
                return;
            }
            isSet = false;
            running = true;
        }
        try {
            task.run();
        } finally {
            synchronized (this) {
                running = false;
                if (isSet) {
                    schedule();
                }
            }
        }
    }
}
