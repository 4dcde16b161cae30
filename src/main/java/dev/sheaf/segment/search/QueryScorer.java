package dev.sheaf.segment.search;

import static dev.sheaf.storage.Memory.CACHE_LINE;

import dev.sheaf.segment.codes.Codes;
import dev.sheaf.segment.graph.Graph;
import dev.sheaf.segment.graph.Landmarks;
import dev.sheaf.segment.layout.Section;
import dev.sheaf.segment.reader.Segment;
import dev.sheaf.storage.Memory;
import dev.sheaf.vector.Estimator;
import dev.sheaf.vector.FullVector;
import dev.sheaf.vector.SketchFilter;
import java.util.Arrays;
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

    /** A sketch tells a landmark from nearer ones when its gap is this many standard deviations. */
    private static final float LANDMARK_DEVIATIONS = 4;

    /** A build makes millions of scorers, so those of one thread share their arrays. */
    private static final ThreadLocal<Scratch> SCRATCH = ThreadLocal.withInitial(Scratch::new);

    private static final class Scratch {
        final long[] addresses = new long[GROUP];
        final long[] factorBits = new long[GROUP];
        final int[] dots = new int[GROUP];
        final long[] waiting = new long[GROUP];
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

    private final long[] waiting;
    private int waitingCount;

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
        waiting = scratch.waiting;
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

    /**
     * Gives {@link SketchFilter#BLOCK} of the landmarks, the nearest among them, with their steering gaps. Returns false if
     * sketches cannot tell those apart, as in few dimensions or in clusters within clusters.
     */
    boolean findNearest(Landmarks landmarks, int[] nodes, float[] gaps) {
        SketchFilter filter = sketchFilter();
        Arrays.fill(nodes, 0, SketchFilter.BLOCK, Integer.MAX_VALUE);
        for (int block = 0; block < landmarks.count() / SketchFilter.BLOCK; block++) {
            filter.keepNearest(landmarks.sketches().address(block), block, nodes);
        }
        for (int place = 0; place < SketchFilter.BLOCK; place++) {
            int block = nodes[place] % SketchFilter.MOST_NUMBERED;
            nodes[place] = landmarks.nodes().applyAsInt(block * SketchFilter.BLOCK + place);
        }
        steeringGaps(nodes, SketchFilter.BLOCK, gaps);
        int distinct = 0;
        for (int place = 0; place < SketchFilter.BLOCK; place++) {
            distinct += gaps[place] > LANDMARK_DEVIATIONS * length(place) * filter.errorWithin(gaps[place]) ? 1 : 0;
        }
        return distinct >= SketchFilter.BLOCK / 2;
    }

    public double exactGap(int row) {
        return target.gap(vectorAddress.applyAsLong(row));
    }

    /** Starts to bring in a cache line that will be needed soon. */
    void fetch(long address) {
        fetched += Memory.getByte(address);
    }

    /** The same, but only beside the next codes or vectors: a read that misses the cache holds up all that follows. */
    void fetchSoon(long address) {
        if (waitingCount < waiting.length) {
            waiting[waitingCount++] = address;
        }
    }

    private void fetchWaiting() {
        int sum = 0;
        for (int i = 0; i < waitingCount; i++) {
            sum += Memory.getByte(waiting[i]);
        }
        waitingCount = 0;
        fetched += sum;
    }

    /** The same for the full vectors of at most {@link #GROUP} rows. Their ends go first, so that all pages are looked up at once. */
    void fetchVectors(int[] rows, int count) {
        int last = (target.dimension() - 1) * Float.BYTES;
        for (int i = 0; i < count; i++) {
            addresses[i] = vectorAddress.applyAsLong(rows[i]);
        }
        int sum = 0;
        for (int i = 0; i < count; i++) {
            sum += Memory.getInt(addresses[i]) + Memory.getInt(addresses[i] + last);
        }
        fetchWaiting();
        for (int i = 0; i < count; i++) {
            for (int offset = CACHE_LINE; offset + Memory.RUN_BYTES - CACHE_LINE <= last; offset += Memory.RUN_BYTES) {
                sum += Memory.fetchRun(addresses[i] + offset);
            }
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
        fetchCodes(count);
        fetchWaiting();
        estimator.dots(addresses, count, dots);
    }

    /**
     * Reads the factors, and a word of each line of the codes. That lets the misses overlap, where the kernel would meet them
     * one by one. The fewer instructions lie between them, the more are under way at once.
     */
    private void fetchCodes(int count) {
        long[] starts = addresses;
        long[] pairs = factorBits;
        int stride = nibbles.stride();
        int sum = 0;
        if (stride < Memory.RUN_BYTES) {
            for (int i = 0; i < count; i++) {
                sum += Memory.getInt(starts[i]) + Memory.getInt(starts[i] + stride - CACHE_LINE);
                pairs[i] = Memory.getLong(pairs[i]);
            }
        } else {
            for (int i = 0; i < count; i++) {
                sum += Memory.fetchRun(starts[i]);
                pairs[i] = Memory.getLong(Memory.inRange(pairs[i]));
            }
        }
        for (int offset = Memory.RUN_BYTES; offset < stride; offset += Memory.RUN_BYTES) {
            int start = Math.min(offset, stride - Memory.RUN_BYTES);
            for (int i = 0; i < count; i++) {
                sum += Memory.fetchRun(starts[i] + start);
            }
        }
        fetched += sum;
    }

    private float length(int member) {
        return Float.intBitsToFloat((int) factorBits[member]);
    }

    private float estimate(int member) {
        float gain = Float.intBitsToFloat((int) (factorBits[member] >>> Integer.SIZE));
        return estimator.estimate(dots[member], length(member), gain);
    }
}
