package dev.sheaf.cluster;

import java.util.concurrent.Executor;
import java.util.function.ToLongFunction;

/**
 * The threads on which a node serves the others. A read waits for shares, so the two must not draw on one pool.
 *
 * @param waiting for calls that mostly wait, such as writes
 * @param writePermits takes one for an index's id, and returns the nanoseconds to wait for it, or less than 0 for none
 */
public record PeerWorkers(Lanes reads, Lanes shares, Executor waiting, ToLongFunction<String> writePermits) {
    /** Workers that take turns between lanes. */
    public interface Lanes {
        /** Returns false if the queue is full. */
        boolean offer(String lane, Runnable task);
    }
}
