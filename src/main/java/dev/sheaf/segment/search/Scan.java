package dev.sheaf.segment.search;

import dev.sheaf.segment.codes.Sketches;
import dev.sheaf.segment.layout.Section;
import dev.sheaf.storage.Memory;
import dev.sheaf.vector.SketchFilter;
import java.lang.foreign.Arena;
import java.util.function.IntPredicate;

/**
 * One query's pass over a set of rows, in three steps that each read more of fewer rows: sketches, codes, and full
 * vectors. A step rules a row out only when its estimate is several standard deviations too far.
 */
public final class Scan {
    /** Sketches then lose at most one true neighbour in 30,000, and leave far fewer codes to read than at five. */
    public static final float BRISK_DEVIATIONS = 4;

    /** A block of sketches costs about as much as the codes of this many rows. */
    private static final int CODES_PER_BLOCK = 3;

    /** Expanding one node in a walk costs about as much as the codes of this many rows. */
    private static final int CODES_PER_EXPANSION = 32;

    /** The sketch filter does little until the bound has settled, which takes about this many rows. */
    static final int UNFILTERED_ROWS = 8_192;

    private static final int BLOCKS_PER_WORD = Long.SIZE / SketchFilter.BLOCK;

    /** Rows that pass the sketch filter wait until there are this many, so that their cache misses overlap. */
    private static final int FEWEST_TO_ESTIMATE = 32;

    /** Packed sketches are copied in pieces that stay in the nearest cache. */
    private static final int COPY_BYTES = 4 << 10;

    private final QueryScorer scorer;
    private final Section blocks;
    private final SketchFilter sketchFilter;
    private final float sketchDeviations;
    private final int source;
    private final TopK nearest;

    private final int[] passed = new int[FEWEST_TO_ESTIMATE + Long.SIZE];
    private int passedCount;
    private float limit;
    private float slack;

    public Scan(QueryScorer scorer, float sketchDeviations, int source, TopK nearest) {
        this.scorer = scorer;
        this.sketchDeviations = sketchDeviations;
        this.source = source;
        this.nearest = nearest;
        blocks = scorer.codes().sketches().blocks();
        sketchFilter = scorer.sketchFilter();
        followBound();
    }

    /** The cost, in a walk's expansions, of scanning {@code count} out of so many rows. */
    public static int cost(int count, int rows) {
        return Math.min(count, UNFILTERED_ROWS + Sketches.blocksFor(rows) * CODES_PER_BLOCK) / CODES_PER_EXPANSION;
    }

    /** Offers the rows of one stretch of a set, given as its 64-bit words, that estimates do not rule out. */
    public void over(long[] words, int fromWord, int toWord) {
        for (int word = fromWord; word < toWord; word++) {
            take(word, words[word]);
        }
        offerPassed();
    }

    /** The same for rows that are listed in order. */
    void over(int[] rows) {
        for (int next = 0; next < rows.length; ) {
            int word = rows[next] / Long.SIZE;
            long bits = 0;
            for (; next < rows.length && rows[next] / Long.SIZE == word; next++) {
                bits |= 1L << rows[next];
            }
            take(word, bits);
        }
        offerPassed();
    }

    /** The same for the selected rows among those of some packed blocks. */
    void over(PackedSketches packed, int fromBlock, int toBlock, IntPredicate selected) {
        int step = Math.max(1, COPY_BYTES / packed.blockBytes());
        try (Arena arena = Arena.ofConfined()) {
            long copy = arena.allocate((long) step * packed.blockBytes(), Memory.CACHE_LINE)
                    .address();
            for (int first = fromBlock; first < toBlock; first += step) {
                int end = Math.min(toBlock, first + step);
                packed.copy(first, end, copy);
                for (int block = first; block < end; block++) {
                    int ruledOut =
                            sketchFilter.ruledOut(copy + (long) (block - first) * packed.blockBytes(), limit, slack);
                    take(
                            packed.rows(),
                            block * SketchFilter.BLOCK,
                            ~ruledOut & ((1 << SketchFilter.BLOCK) - 1),
                            selected);
                }
            }
        }
        offerPassed();
    }

    private void take(int[] rows, int first, int places, IntPredicate selected) {
        for (int left = places; left != 0; left &= left - 1) {
            int place = first + Integer.numberOfTrailingZeros(left);
            if (place < rows.length && selected.test(rows[place])) {
                passed[passedCount++] = rows[place];
            }
        }
        if (passedCount >= FEWEST_TO_ESTIMATE) {
            offerPassed();
        }
    }

    private void take(int word, long rows) {
        if (rows == 0) {
            return;
        }
        for (long bits = survivors(word, rows); bits != 0; bits &= bits - 1) {
            passed[passedCount++] = word * Long.SIZE + Long.numberOfTrailingZeros(bits);
        }
        if (passedCount >= FEWEST_TO_ESTIMATE) {
            offerPassed();
        }
    }

    private long survivors(int word, long rows) {
        long left = rows;
        for (int block = 0; block < BLOCKS_PER_WORD; block++) {
            int shift = block * SketchFilter.BLOCK;
            if (Long.bitCount((rows >>> shift) & ((1L << SketchFilter.BLOCK) - 1)) >= CODES_PER_BLOCK) {
                long address = blocks.address((long) word * BLOCKS_PER_WORD + block);
                left &= ~((long) sketchFilter.ruledOut(address, limit, slack) << shift);
            }
        }
        return left;
    }

    private void offerPassed() {
        scorer.offer(passed, passedCount, source, nearest);
        passedCount = 0;
        followBound();
    }

    private void followBound() {
        limit = scorer.limit(nearest.bound());
        slack = sketchDeviations * sketchFilter.errorWithin(limit);
    }
}
