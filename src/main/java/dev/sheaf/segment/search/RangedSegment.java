package dev.sheaf.segment.search;

import dev.sheaf.segment.codes.Codes;
import dev.sheaf.segment.layout.SectionKind;
import dev.sheaf.segment.postings.RowBits;
import dev.sheaf.segment.reader.Segment;
import dev.sheaf.storage.Memory;
import dev.sheaf.storage.objects.Parallel;
import dev.sheaf.vector.Estimator;
import dev.sheaf.vector.FullVector;
import dev.sheaf.vector.Quantizer;
import dev.sheaf.vector.SketchFilter;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** One segment's steps in a {@link RangedSearch}. Between steps it keeps the rows that are in doubt. */
public final class RangedSegment {
    /** Fetching so many vectors costs no more than the sketches that would rule them out. */
    private static final int FEW_ROWS = 32;

    /** The ends of all keys and metadata come with the sketches if they are under this share of the vectors. */
    private static final int ENDS_ONE_IN = 64;

    private static final int BLOCKS_PER_WORD = Long.SIZE / SketchFilter.BLOCK;
    private static final int BLOCK_MASK = (1 << SketchFilter.BLOCK) - 1;

    /** What a segment with too few rows to choose from does not need. */
    private record Estimates(Codes codes, Estimator estimator, SketchFilter sketches) {}

    private final Segment segment;
    private final FullVector target;

    private final int source;
    private final @Nullable Estimates estimates;

    /** The rows that no step has looked at closely, as {@link RowBits}. */
    private final long[] unseen;

    private int[] doubted = {};

    /** After {@link #readCodes}, the least gap that each doubted row may have. */
    private double[] leastGaps = {};

    public RangedSegment(Segment segment, FullVector target, RowSelection rows, int source) {
        this.segment = segment;
        this.target = target;

        this.source = source;
        unseen = rows.words().clone();
        Codes codes = segment.codes();
        if (codes == null || rows.count() <= FEW_ROWS) {
            estimates = null;
        } else {
            Estimator estimator = codes.quantizer().estimator(target);
            estimates = new Estimates(codes, estimator, estimator.sketchFilter());
        }
    }

    /** Fetches the sketches, with what leads from a row to its record, and offers each row's estimate with a margin. */
    void offerEstimates(float deviations, RangedSearch.Bound bound) {
        if (estimates == null) {
            return;
        }
        var kinds = new ArrayList<>(List.of(SectionKind.SKETCHES, SectionKind.RANK_OF_ROW));
        if (2 * segment.bytesOf(SectionKind.KEY_ENDS) <= segment.bytesOf(SectionKind.VECTORS) / ENDS_ONE_IN) {
            kinds.addAll(List.of(SectionKind.KEY_ENDS, SectionKind.METADATA_ENDS));
        }
        segment.load(kinds);
        Quantizer quantizer = estimates.codes().quantizer();
        SketchFilter sketches = estimates.sketches();
        float limit = quantizer.inUnits(bound.get());
        for (int block = 0; block < estimates.codes().sketches().blocks().count(); block++) {
            for (int left = survivors(estimates, block, limit, 0); left != 0; left &= left - 1) {
                long sketch = estimates.codes().sketches().blocks().address(block)
                        + (long) Integer.numberOfTrailingZeros(left) * Integer.BYTES;
                float estimate = Math.max(0, sketches.estimate(sketch));
                float margin = deviations * sketches.length(sketch) * sketches.errorWithin(estimate);
                limit = quantizer.inUnits(bound.offer(quantizer.fromUnits(estimate + margin)));
            }
        }
    }

    /** Takes the unseen rows whose sketches allow that they are within the bound, and returns their number. */
    int doubtWithin(double bound, float deviations) {
        if (estimates == null) {
            doubtAll();
            return doubted.length;
        }
        float limit = estimates.codes().quantizer().inUnits(bound) * QueryScorer.ROUNDING;
        // With no graph it is scanned when it is cached, and that misses nothing.
        float slack = (segment.hasGraph() ? deviations : QueryScorer.SCAN_DEVIATIONS)
                * estimates.sketches().errorWithin(limit);
        IntStream.Builder found = IntStream.builder();
        for (int block = 0; block < estimates.codes().sketches().blocks().count(); block++) {
            for (int left = survivors(estimates, block, limit, slack); left != 0; left &= left - 1) {
                found.add(block * SketchFilter.BLOCK + Integer.numberOfTrailingZeros(left));
            }
        }
        doubt(found.build().toArray());
        return doubted.length;
    }

    void doubtAll() {
        doubt(BitSet.valueOf(unseen).stream().toArray());
    }

    /** Fetches the doubted rows' codes, and offers the greatest gap that each may have. */
    void readCodes(RangedSearch.Bound bound) {
        leastGaps = new double[doubted.length];
        if (estimates == null) {
            return;
        }
        Codes codes = estimates.codes();
        Estimator estimator = estimates.estimator();
        int[] dots = new int[doubted.length];
        long[] factors = new long[doubted.length];
        long[] code = new long[2];
        int[] dot = new int[2];
        Parallel.run(
                () -> codes.nibbles().remote().forEachItem(doubted, (place, address) -> {
                    code[0] = address;
                    estimator.dots(code, 1, dot);
                    dots[place] = dot[0];
                }),
                () -> codes.factors()
                        .remote()
                        .forEachItem(doubted, (place, address) -> factors[place] = Memory.getLong(address)));
        for (int place = 0; place < doubted.length; place++) {
            float length = Float.intBitsToFloat((int) factors[place]);
            float gain = Float.intBitsToFloat((int) (factors[place] >>> Integer.SIZE));
            float estimate = Math.max(0, estimator.estimate(dots[place], length, gain));
            float reach = SegmentSearch.RERANK_DEVIATIONS * length;
            float most = (estimate + reach * estimator.errorWithin(Float.MAX_VALUE)) * QueryScorer.ROUNDING;
            most = (estimate + reach * estimator.errorWithin(most)) * QueryScorer.ROUNDING;
            leastGaps[place] = codes.quantizer().fromUnits(estimate - reach * estimator.errorWithin(most));
            bound.offer(codes.quantizer().fromUnits(most));
        }
    }

    void keepWithin(double bound) {
        int[] before = doubted;
        doubted = IntStream.range(0, before.length)
                .filter(place -> leastGaps[place] <= bound)
                .map(place -> before[place])
                .toArray();
    }

    /** Fetches the doubted rows' vectors, and offers them at full precision. */
    void offerDoubted(TopK nearest) {
        segment.records().vectors().remote().forEachItem(doubted, (place, address) -> {
            double gap = target.gap(address);
            synchronized (nearest) {
                nearest.offer(gap, source, doubted[place]);
            }
        });
    }

    private void doubt(int[] chosen) {
        doubted = chosen;
        for (int row : chosen) {
            unseen[row / Long.SIZE] &= ~(1L << row);
        }
    }

    /** A bit for each unseen row of the block that its sketch does not rule out. */
    private int survivors(Estimates known, int block, float limit, float slack) {
        int left =
                (int) (unseen[block / BLOCKS_PER_WORD] >>> (block % BLOCKS_PER_WORD * SketchFilter.BLOCK)) & BLOCK_MASK;
        return left == 0
                ? 0
                : left
                        & ~known.sketches()
                                .ruledOut(known.codes().sketches().blocks().address(block), limit, slack);
    }
}
