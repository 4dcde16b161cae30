package dev.sheaf.segment.search;

import dev.sheaf.segment.codes.Codes;
import dev.sheaf.segment.graph.Graph;
import dev.sheaf.segment.layout.Section;
import dev.sheaf.segment.reader.Segment;
import dev.sheaf.storage.Memory;
import dev.sheaf.vector.Estimator;
import dev.sheaf.vector.FullVector;
import dev.sheaf.vector.SketchFilter;
import java.util.Objects;
import java.util.function.IntToLongFunction;

/**
 * One query against one segment's codes, with its full vectors at hand for when codes cannot decide. Only the thread
 * that made it may estimate gaps with it.
 */
public final class QueryScorer {
    /** The most neighbour lists whose rows are estimated together. */
    static final int LISTS_PER_GROUP = 3;

    /** The most rows that are estimated together. */
    static final int GROUP = LISTS_PER_GROUP * Graph.BUILD_SLOTS;

    /** A scan rules a row out when its estimate is this many standard deviations too far. */
    static final float SCAN_DEVIATIONS = 5;

    /** Covers the float rounding of an estimate. */
    static final float ROUNDING = 1.00001f;

    private static final int CACHE_LINE = 64;

    /** A build makes millions of scorers, so those of one thread share their arrays. */
    private static final ThreadLocal<Scratch> SCRATCH = ThreadLocal.withInitial(Scratch::new);

    private static final class Scratch {
        final long[] addresses = new long[GROUP];
        final long[] factorBits = new long[GROUP];
        final int[] dots = new int[GROUP];
    }

    private final FullVector target;
    private final Codes codes;
    private final Section nibbles;
    private final Section factors;
    private final Estimator estimator;
    private final IntToLongFunction vectorAddress;

    // For each row of the group in hand.
    private final long[] addresses;
    private final long[] factorBits;
    private final int[] dots;

    /** Keeps the compiler from dropping the reads that only serve to fetch memory early. */
    @SuppressWarnings("UnusedVariable")
    private int fetched;

    public QueryScorer(FullVector target, Codes codes, IntToLongFunction vectorAddress) {
        this.target = target;
        this.codes = codes;
        this.vectorAddress = vectorAddress;
        nibbles = codes.nibbles();
        factors = codes.factors();
        estimator = codes.quantizer().estimator(target);
        Scratch scratch = SCRATCH.get();
        addresses = scratch.addresses;
        factorBits = scratch.factorBits;
        dots = scratch.dots;
    }

    /** The segment must have codes. */
    static QueryScorer of(Segment segment, FullVector target) {
        return new QueryScorer(
                target,
                Objects.requireNonNull(segment.codes()),
                segment.records().vectors()::address);
    }

    /** Gaps, never negative, that are good enough to steer a walk: exact ones where an estimate is too coarse. */
    void steeringGaps(int[] rows, int count, float[] gaps) {
        load(rows, count);
        for (int i = 0; i < count; i++) {
            float estimate = estimate(i);
            gaps[i] =
                    estimator.isCoarse(estimate, length(i)) ? codes.quantizer().inUnits(exactGap(rows[i])) : estimate;
        }
    }

    public double exactGap(int row) {
        return target.gap(vectorAddress.applyAsLong(row));
    }

    /** Starts to bring in a cache line that will be needed soon. */
    void fetch(long address) {
        fetched += Memory.getByte(address);
    }

    /** The same for a full vector. */
    void fetchVector(int row) {
        long address = vectorAddress.applyAsLong(row);
        int sum = 0;
        for (int offset = 0; offset < target.dimension() * Float.BYTES; offset += CACHE_LINE) {
            sum += Memory.getInt(address + offset);
        }
        fetched += sum;
    }

    Codes codes() {
        return codes;
    }

    SketchFilter sketchFilter() {
        return estimator.sketchFilter();
    }

    /** A bound on the gap, in the units of estimates. */
    float limit(double bound) {
        return codes.quantizer().inUnits(bound) * ROUNDING;
    }

    /** Whether a row with this estimate could be within the bound, allowing so many standard deviations. */
    boolean couldBeWithin(double bound, int row, float estimate, float deviations) {
        float limit = limit(bound);
        return estimate - codes.length(row) * deviations * estimator.errorWithin(limit) <= limit;
    }

    /** Offers those of the rows that could get in. */
    void offer(int[] rows, int count, int source, TopK nearest) {
        load(rows, count);
        float limit = limit(nearest.bound());
        float slack = SCAN_DEVIATIONS * estimator.errorWithin(limit);
        for (int i = 0; i < count; i++) {
            if (estimate(i) - length(i) * slack <= limit && nearest.offer(exactGap(rows[i]), source, rows[i])) {
                limit = limit(nearest.bound());
            }
        }
    }

    private void load(int[] rows, int count) {
        nibbles.addresses(rows, count, addresses);
        factors.addresses(rows, count, factorBits);
        // Reading a word of each line lets the misses overlap, where the kernel would meet them one by one. Three of a
        // code's lines go together, as memory serves neighbouring ones fastest.
        int sum = 0;
        int last = nibbles.stride() - CACHE_LINE;
        for (int offset = 0; offset <= last; offset += 3 * CACHE_LINE) {
            int second = Math.min(offset + CACHE_LINE, last);
            int third = Math.min(offset + 2 * CACHE_LINE, last);
            for (int i = 0; i < count; i++) {
                long code = addresses[i];
                sum += Memory.getInt(code + offset) + Memory.getInt(code + second) + Memory.getInt(code + third);
            }
        }
        fetched += sum;
        for (int i = 0; i < count; i++) {
            factorBits[i] = Memory.getLong(factorBits[i]);
        }
        estimator.dots(addresses, count, dots);
    }

    private float length(int member) {
        return Float.intBitsToFloat((int) factorBits[member]);
    }

    private float estimate(int member) {
        float gain = Float.intBitsToFloat((int) (factorBits[member] >>> Integer.SIZE));
        return estimator.estimate(dots[member], length(member), gain);
    }
}
