package dev.sheaf.index;

import dev.sheaf.filter.Filter;

/**
 * A search for the nearest vectors that pass a filter.
 *
 * @param targetRecall the share of the true nearest to find on average, or {@link #EXACT}
 */
@SuppressWarnings("ArrayRecordComponent") // Vectors pass through unboxed and uncopied.
public record Query(float[] vector, int topK, Filter filter, double targetRecall, boolean returnMetadata) {
    /** Compares the query with every matching vector at full precision. */
    public static final double EXACT = 1;

    public static final double DEFAULT_RECALL = 0.97;
    public static final double LOWEST_RECALL = 0.5;
    public static final double HIGHEST_RECALL = 0.999;
}
