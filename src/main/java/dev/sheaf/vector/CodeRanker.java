package dev.sheaf.vector;

import static jdk.incubator.vector.VectorOperators.ADD;
import static jdk.incubator.vector.VectorOperators.ASHR;
import static jdk.incubator.vector.VectorOperators.I2F;
import static jdk.incubator.vector.VectorOperators.LSHL;
import static jdk.incubator.vector.VectorOperators.LSHR;

import dev.sheaf.storage.Memory;
import java.util.Arrays;
import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.IntVector;
import jdk.incubator.vector.ShortVector;
import jdk.incubator.vector.VectorSpecies;

/**
 * Finds, for each of many codes, the nearest few of some <em>targets</em>. It is for one thread at a time.
 *
 * <p>This is a matrix product over codes unpacked to 16 bits a coordinate, which costs a fraction of comparing them pair
 * by pair. Each 32-bit SIMD lane has one query, two coordinates at a time, and keeps that query's best targets.
 */
public final class CodeRanker {
    private static final int TARGET_BITS = 11;
    public static final int MOST_TARGETS = 1 << TARGET_BITS;

    private static final VectorSpecies<Integer> INTS = IntVector.SPECIES_PREFERRED;
    private static final VectorSpecies<Short> SHORTS = ShortVector.SPECIES_PREFERRED;
    private static final VectorSpecies<Float> FLOATS = FloatVector.SPECIES_PREFERRED;
    private static final int LANES = INTS.length();

    /** So many queries meet so many targets in registers. */
    private static final int PANEL = 2 * LANES;

    private static final int STRIP = 4;

    /** So many products of at most 225 fit a 16-bit lane. */
    private static final int RUN = 128;

    /** Where a code lies, with its length and gain. */
    public interface Source {
        long nibbles(int item);

        float length(int item);

        float gain(int item);
    }

    private final Source source;
    private final int words;
    private final int pairs;

    private int targetCount;
    private int[] targets = new int[0];
    private float[] targetSquares = new float[0];
    private float[] targetGains = new float[0];

    private final int[] packed;
    private final int[] panel;
    private final float[] squares = new float[PANEL];
    private final float[] gains = new float[PANEL];
    private final int[] sums = new int[STRIP * PANEL];
    private final int[] dots = new int[STRIP * PANEL];

    public CodeRanker(int dimension, Source source) {
        this.source = source;
        words = Quantizer.codeBytes(dimension) / Integer.BYTES;
        pairs = 4 * words;
        packed = new int[words * PANEL];
        panel = new int[pairs * PANEL];
    }

    /** A result's place among the targets. */
    public static int target(int result) {
        return result & (MOST_TARGETS - 1);
    }

    /** A result's estimated gap, to about four digits. */
    public static float gap(int result) {
        return Float.intBitsToFloat(result & -MOST_TARGETS);
    }

    /** Takes at most {@link #MOST_TARGETS}. */
    public void aimAt(Source codes, int[] items) {
        targetCount = items.length;
        int padded = Math.ceilDiv(targetCount, STRIP) * STRIP;
        if (padded > targetGains.length) {
            targets = new int[padded * pairs];
            targetSquares = new float[padded];
            targetGains = new float[padded];
        }
        for (int target = 0; target < targetCount; target++) {
            float length = codes.length(items[target]);
            targetSquares[target] = length * length;
            targetGains[target] = -2 * codes.gain(items[target]);
        }
        for (int target = 0; target < targetCount; target++) {
            Memory.getInts(codes.nibbles(items[target]), packed, words);
            unpack(words, targets, target * pairs);
        }
    }

    /** Returns {@code wanted} results for each of the items, nearest first. There must be as many targets. */
    public int[] nearest(int[] items, int wanted) {
        int[] results = new int[items.length * wanted];
        int[] best = new int[wanted * PANEL];
        for (int first = 0; first < items.length; first += PANEL) {
            int count = Math.min(PANEL, items.length - first);
            loadPanel(items, first, count);
            Arrays.fill(best, Integer.MAX_VALUE);
            for (int strip = 0; strip < targetCount; strip += STRIP) {
                Arrays.fill(dots, 0);
                for (int pair = 0; pair < pairs; pair += RUN) {
                    multiply(strip * pairs, pair, Math.min(pairs, pair + RUN));
                    addSums();
                }
                for (int target = strip; target < Math.min(targetCount, strip + STRIP); target++) {
                    keepBest(target, 0, best);
                    keepBest(target, LANES, best);
                }
            }
            for (int query = 0; query < count; query++) {
                for (int rank = 0; rank < wanted; rank++) {
                    results[(first + query) * wanted + rank] = best[rank * PANEL + query];
                }
            }
        }
        return results;
    }

    private void loadPanel(int[] items, int first, int count) {
        for (int query = 0; query < count; query++) {
            int item = items[first + query];
            float length = source.length(item);
            squares[query] = length * length;
            gains[query] = source.gain(item);
            long code = source.nibbles(item);
            for (int word = 0; word < words; word++) {
                packed[word * PANEL + query] = Memory.getInt(code + (long) word * Integer.BYTES);
            }
        }
        unpack(packed.length, panel, 0);
    }

    /** Writes the levels, from -15 to 15, of the first so many packed words, one plane after another. */
    private void unpack(int count, int[] into, int start) {
        for (int plane = 0; plane < 4; plane++) {
            for (int word = 0; word < count; word += LANES) {
                IntVector.fromArray(INTS, packed, word)
                        .lanewise(LSHR, 4 * plane)
                        .and(0x000F_000F)
                        .lanewise(LSHL, 1)
                        .reinterpretAsShorts()
                        .sub((short) 15)
                        .reinterpretAsInts()
                        .intoArray(into, start + plane * count + word);
            }
        }
    }

    private void multiply(int strip, int fromPair, int toPair) {
        ShortVector a0 = ShortVector.zero(SHORTS);
        ShortVector a1 = a0;
        ShortVector b0 = a0;
        ShortVector b1 = a0;
        ShortVector c0 = a0;
        ShortVector c1 = a0;
        ShortVector d0 = a0;
        ShortVector d1 = a0;
        int[] queries = panel;
        int[] levels = targets;
        int stride = pairs;
        for (int pair = fromPair; pair < toPair; pair++) {
            ShortVector low = IntVector.fromArray(INTS, queries, pair * PANEL).reinterpretAsShorts();
            ShortVector high =
                    IntVector.fromArray(INTS, queries, pair * PANEL + LANES).reinterpretAsShorts();
            ShortVector a = IntVector.broadcast(INTS, levels[strip + pair]).reinterpretAsShorts();
            a0 = a0.lanewise(ADD, low.mul(a));
            a1 = a1.lanewise(ADD, high.mul(a));
            ShortVector b =
                    IntVector.broadcast(INTS, levels[strip + stride + pair]).reinterpretAsShorts();
            b0 = b0.lanewise(ADD, low.mul(b));
            b1 = b1.lanewise(ADD, high.mul(b));
            ShortVector c =
                    IntVector.broadcast(INTS, levels[strip + 2 * stride + pair]).reinterpretAsShorts();
            c0 = c0.lanewise(ADD, low.mul(c));
            c1 = c1.lanewise(ADD, high.mul(c));
            ShortVector d =
                    IntVector.broadcast(INTS, levels[strip + 3 * stride + pair]).reinterpretAsShorts();
            d0 = d0.lanewise(ADD, low.mul(d));
            d1 = d1.lanewise(ADD, high.mul(d));
        }
        // Another method adds them up. Past some length the JIT inlines no more, and vectors go to the heap.
        a0.reinterpretAsInts().intoArray(sums, 0);
        a1.reinterpretAsInts().intoArray(sums, LANES);
        b0.reinterpretAsInts().intoArray(sums, 2 * LANES);
        b1.reinterpretAsInts().intoArray(sums, 3 * LANES);
        c0.reinterpretAsInts().intoArray(sums, 4 * LANES);
        c1.reinterpretAsInts().intoArray(sums, 5 * LANES);
        d0.reinterpretAsInts().intoArray(sums, 6 * LANES);
        d1.reinterpretAsInts().intoArray(sums, 7 * LANES);
    }

    private void addSums() {
        for (int i = 0; i < dots.length; i += LANES) {
            IntVector halves = IntVector.fromArray(INTS, sums, i);
            IntVector.fromArray(INTS, dots, i)
                    .add(halves.lanewise(ASHR, 16))
                    .add(halves.lanewise(LSHL, 16).lanewise(ASHR, 16))
                    .intoArray(dots, i);
        }
    }

    /** A result is its gap's bits with the target in the lowest, so results sort as integers. */
    private void keepBest(int target, int lane, int[] best) {
        var dot = (FloatVector)
                IntVector.fromArray(INTS, dots, target % STRIP * PANEL + lane).convert(I2F, 0);
        IntVector result = dot.mul(FloatVector.fromArray(FLOATS, gains, lane))
                .mul(targetGains[target])
                .add(FloatVector.fromArray(FLOATS, squares, lane))
                .add(targetSquares[target])
                .reinterpretAsInts()
                .max(0)
                .and(-MOST_TARGETS)
                .or(target);
        for (int place = lane; place < best.length; place += PANEL) {
            IntVector kept = IntVector.fromArray(INTS, best, place);
            kept.min(result).intoArray(best, place);
            result = kept.max(result);
        }
    }
}
