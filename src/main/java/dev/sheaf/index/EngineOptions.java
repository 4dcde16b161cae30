package dev.sheaf.index;

import java.time.Duration;

/**
 * The bounds that all indexes of one server share.
 *
 * @param headRows rows and deletions at which a write-ahead log is full and is sealed
 * @param sealDelay the pause in writes after which an index seals its log and settles
 * @param graphRows the fewest rows for which a segment gets a graph; smaller ones are faster to scan
 * @param segmentRows the most rows in a segment; the build memory may bound it lower
 * @param unindexedRows rows of one index that may wait for a graph; puts slow down from half of it, then are refused
 * @param buildThreads threads that build graphs, over all indexes
 * @param buildMemoryBytes memory for graph builds, over all indexes; a larger graph is built in partitions
 * @param buildNiceness how far, from 0 to 19, build threads give way to queries; Linux only
 * @param openIndexes indexes kept open while not in use
 * @param idleClose how long an unused index stays open
 * @param diskReserveBytes free space below which puts are refused
 */
public record EngineOptions(
        int headRows,
        Duration sealDelay,
        int graphRows,
        int segmentRows,
        int unindexedRows,
        int buildThreads,
        long buildMemoryBytes,
        int buildNiceness,
        int openIndexes,
        Duration idleClose,
        long diskReserveBytes) {

    public static EngineOptions defaults() {
        Runtime runtime = Runtime.getRuntime();
        return new EngineOptions(
                10_000,
                Duration.ofSeconds(1),
                2_000,
                10_000_000,
                1_000_000,
                runtime.availableProcessors(),
                runtime.maxMemory() / 2,
                5,
                128,
                Duration.ofMinutes(10),
                8 << 20);
    }
}
