package dev.sheaf.cluster;

import java.security.SecureRandom;
import java.time.Duration;
import java.util.function.LongSupplier;

/**
 * How a node works with the others.
 *
 * @param spreadBytes a larger index is spread over the nodes
 * @param busyReads reads of one index within a second, at one node, from which that node keeps a copy of it; 0 for never
 * @param patience how long a request waits for work to move, before it is refused
 * @param steadyTime how long the members must have stayed the same before a node takes up indexes that nobody asks for
 * @param yieldTime how long a node leaves an index to the larger part of a split cluster, before it tries again
 * @param indexIds a simulation seeds them, since an id decides who writes its index
 */
public record ClusterOptions(
        long spreadBytes,
        int busyReads,
        Duration patience,
        Duration steadyTime,
        Duration yieldTime,
        LongSupplier indexIds) {
    public static ClusterOptions of(long spreadBytes, int busyReads) {
        return new ClusterOptions(
                spreadBytes,
                busyReads,
                Duration.ofSeconds(12),
                Duration.ofSeconds(3),
                Duration.ofSeconds(8),
                new SecureRandom()::nextLong);
    }
}
