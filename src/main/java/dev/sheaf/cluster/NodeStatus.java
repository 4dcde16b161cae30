package dev.sheaf.cluster;

import java.util.List;

/**
 * What one node says of itself.
 *
 * @param writtenIndexes how many it is the writer of
 * @param shareBytes the segments of spread indexes that it is to cache and search
 * @param uncachedBytes those of them that it does not have yet
 * @param unindexedVectors vectors of the indexes that it writes, which wait for sealing or for a graph
 * @param holdings the first {@link #MOST_HOLDINGS} indexes that it writes or has a share of, the largest shares first
 */
public record NodeStatus(
        String name,
        String version,
        int protocol,
        long writtenIndexes,
        long shareBytes,
        long uncachedBytes,
        long unindexedVectors,
        int runningJobs,
        long cacheBytes,
        long cacheLimitBytes,
        List<Holding> holdings) {
    public static final int MOST_HOLDINGS = 1_000;

    public record Holding(String bucket, String index, boolean writer, int segments, long bytes, long uncachedBytes) {}
}
