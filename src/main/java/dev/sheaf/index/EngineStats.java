package dev.sheaf.index;

/**
 * Totals over all indexes, for metrics. Counts of work done run from the start of the process.
 *
 * @param unindexedRows rows of open indexes that wait for sealing or for a graph
 * @param bytesOnDisk the files of all indexes
 * @param bytesWritten bytes of segments written by seals and merges
 * @param failedJobs seals and merges that failed and will be tried again
 */
public record EngineStats(
        int openIndexes,
        long unindexedRows,
        long bytesOnDisk,
        long freeDiskBytes,
        int runningJobs,
        long seals,
        long merges,
        long bytesWritten,
        long failedJobs) {}
