package dev.sheaf.index;

/**
 * An index at one moment.
 *
 * @param unindexedCount vectors that still wait for sealing or for a graph; queries find them by scanning
 * @param settled no sealing or merging is running or due
 */
public record IndexStats(long vectorCount, long unindexedCount, int segmentCount, long bytesOnDisk, boolean settled) {}
