package dev.sheaf.catalog;

import dev.sheaf.filter.FilterLimits;

/**
 * The quotas of one API. Each API passes its own to the same operations.
 *
 * @param keyCharacters code points in a key
 * @param keyBytes UTF-8 bytes in a key
 * @param vectorsPerPage the most that one listing may ask for
 */
public record Limits(
        int buckets,
        int indexesPerBucket,
        long vectorsPerIndex,
        int dimension,
        int nonFilterableKeys,
        int nonFilterableKeyCharacters,
        int keyCharacters,
        int keyBytes,
        int vectorsPerPut,
        int keysPerGet,
        int keysPerDelete,
        int vectorsPerPage,
        int topK,
        MetadataLimits metadata,
        FilterLimits filter) {

    /** The storage format's own bounds. No setting may go past them. */
    public static final int MOST_DIMENSIONS = 65_536;

    public static final int MOST_KEY_BYTES = 65_536;
    public static final int MOST_METADATA_BYTES = 16 << 20;

    public static final Limits OSS = new Limits(
            100,
            100,
            2_000_000_000L,
            4_096,
            10,
            63,
            1_024,
            4_096,
            500,
            100,
            500,
            1_000,
            100,
            new MetadataLimits(40 << 10, 10, 40 << 10, 2 << 10, false),
            new FilterLimits(64 << 10, 1_024, 8, true));
}
