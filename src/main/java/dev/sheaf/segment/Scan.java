package dev.sheaf.segment;

import dev.sheaf.vector.Sieve;

/**
 * One query's pass over a set of rows, in three steps that each read more of fewer rows: sketches, codes, and full
 * vectors. A step rules a row out only when its estimate is several standard deviations too far.
 */
final class Scan {
    static final float DEVIATIONS = 5;

    /** A block of sketches costs about as much as the codes of this many rows. */
    private static final int CODES_PER_BLOCK = 3;

    /** Expanding one node in a walk costs about as much as the codes of this many rows. */
    private static final int CODES_PER_EXPANSION = 32;

    /** The sieve does little until the bound has settled, which takes about this many rows. */
    private static final int UNSIFTED_ROWS = 8_192;

    private static final int BLOCKS_PER_WORD = Long.SIZE / Sieve.BLOCK;

    /** Rows that pass the sieve wait until there are this many, so that their cache misses overlap. */
    private static final int FEWEST_TO_ESTIMATE = 32;

    private final Probe probe;
    private final Section blocks;
    private final Sieve sieve;
    private final int source;
    private final Nearest nearest;

    private final int[] passed = new int[FEWEST_TO_ESTIMATE + Long.SIZE];
    private int passedCount;
    private float limit;
    private float slack;

    Scan(Probe probe, int source, Nearest nearest) {
        this.probe = probe;
        this.source = source;
        this.nearest = nearest;
        blocks = probe.codes().sketches().blocks();
        sieve = probe.sieve();
        followBound();
    }

    /** The cost, in a walk's expansions, of scanning {@code count} out of so many rows. */
    static int cost(int count, int rows) {
        return Math.min(count, UNSIFTED_ROWS + Sketches.blocksFor(rows) * CODES_PER_BLOCK) / CODES_PER_EXPANSION;
    }

    /** Offers the rows of one stretch of a set, given as its 64-bit words, that estimates do not rule out. */
    void over(long[] words, int fromWord, int toWord) {
        for (int word = fromWord; word < toWord; word++) {
            for (long bits = sift(word, words[word]); bits != 0; bits &= bits - 1) {
                passed[passedCount++] = word * Long.SIZE + Long.numberOfTrailingZeros(bits);
            }
            if (passedCount >= FEWEST_TO_ESTIMATE) {
                offerPassed();
            }
        }
        offerPassed();
    }

    private long sift(int word, long rows) {
        long left = rows;
        for (int block = 0; block < BLOCKS_PER_WORD; block++) {
            int shift = block * Sieve.BLOCK;
            if (Long.bitCount((rows >>> shift) & ((1L << Sieve.BLOCK) - 1)) >= CODES_PER_BLOCK) {
                long address = blocks.address((long) word * BLOCKS_PER_WORD + block);
                left &= ~((long) sieve.ruledOut(address, limit, slack) << shift);
            }
        }
        return left;
    }

    private void offerPassed() {
        probe.offer(passed, passedCount, source, nearest);
        passedCount = 0;
        followBound();
    }

    private void followBound() {
        limit = probe.limit(nearest.bound());
        slack = DEVIATIONS * sieve.errorWithin(limit);
    }
}
