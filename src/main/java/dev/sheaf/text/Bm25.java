package dev.sheaf.text;

/**
 * BM25 for one key, with k1 1.2 and b 0.75, in Lucene's form: a term scores {@code weight / (1 + damping)}. The weight
 * depends on the term alone, and the damping on how often a row has it and on the row's length.
 */
public final class Bm25 {
    private static final float K1 = 1.2f;
    private static final float B = 0.75f;

    private final long rows;
    private final float perToken;

    /** For so many rows that have a term under the key, with so many tokens in all. */
    public Bm25(long rows, long tokens) {
        this.rows = rows;
        perToken = (float) (K1 * B * (double) rows / Math.max(1, tokens));
    }

    /** The inverse document frequency of a term that so many rows have. */
    public float weight(long rowsWithTerm) {
        return (float) Math.log(1 + (rows - rowsWithTerm + 0.5) / (rowsWithTerm + 0.5));
    }

    public float damping(int frequency, int length) {
        return (K1 * (1 - B) + perToken * length) / frequency;
    }

    public float score(float weight, int frequency, int length) {
        return weight * frequency / (frequency + K1 * (1 - B) + perToken * length);
    }

    /**
     * What to multiply a damping under other statistics by, so that it is no more than the damping under these. It
     * lets a segment store its best scores once, though the index's average length moves on.
     */
    public float dampingFloor(Bm25 other) {
        return Math.min(1, perToken / other.perToken);
    }
}
