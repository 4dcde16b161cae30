package dev.sheaf.index;

/**
 * Runs one task in the background no later than asked, and never twice at once. Only the earliest request is kept, so
 * the task must ask again for whatever it finds not yet due.
 */
final class CoalescingTimer {
    private final Engine engine;
    private final Runnable task;
    private boolean isSet;
    private long setFor;
    private long generation;
    private boolean running;

    CoalescingTimer(Engine engine, Runnable task) {
        this.engine = engine;
        this.task = task;
    }

    /** The time is one of {@link System#nanoTime}. */
    synchronized void ringBy(long time) {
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
        engine.tend(() -> ring(scheduled), setFor - System.nanoTime());
    }

    private void ring(long scheduled) {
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
