package dev.sheaf.index.shared;

/** The clock and the threads of background work. A simulation supplies its own, and so decides every interleaving. */
public interface Scheduler {
    /** As {@link System#nanoTime}. */
    long nanoTime();

    /** For seals and small merges, which a graph build must never hold up. */
    void runShort(Runnable work, long delayNanos);

    void runLong(Runnable work);

    /** For a build that another node waits for. */
    default void runForPeer(Runnable work) {
        work.run();
    }

    /** For work that mostly waits. */
    default void runAside(Runnable work) {
        runLong(work);
    }

    /** True from the start of {@link #stop}. Work is then dropped: the next start finds it again. */
    boolean isStopping();

    /** Gives running work a moment to notice. */
    void stop();
}
