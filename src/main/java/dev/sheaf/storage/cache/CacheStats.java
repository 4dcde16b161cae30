package dev.sheaf.storage.cache;

/**
 * The cache at one moment.
 *
 * @param bytes what the cache takes on disk now
 * @param hits reads of a segment that was in the cache whole
 * @param misses reads of a segment by ranges
 */
public record CacheStats(long bytes, long mostBytes, long hits, long misses) {}
