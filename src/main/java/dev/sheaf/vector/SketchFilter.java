package dev.sheaf.vector;

import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static jdk.incubator.vector.VectorOperators.ADD;
import static jdk.incubator.vector.VectorOperators.BIT_COUNT;
import static jdk.incubator.vector.VectorOperators.GT;
import static jdk.incubator.vector.VectorOperators.I2F;
import static jdk.incubator.vector.VectorOperators.LSHR;
import static jdk.incubator.vector.VectorOperators.LT;
import static jdk.incubator.vector.VectorOperators.NE;
import static jdk.incubator.vector.VectorOperators.XOR;

import dev.sheaf.storage.Memory;
import jdk.incubator.vector.ByteVector;
import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.IntVector;
import jdk.incubator.vector.VectorSpecies;

/**
 * One query, prepared to rule vectors out by their <em>sketches</em>. A sketch is a list of 32-bit words: the sign of
 * each rotated coordinate, then a float32 length and gain.
 *
 * <p>Sketches are stored in <em>blocks</em>, word by word: the first word of every sketch, then the second. So each
 * SIMD lane works on a sketch of its own. The query keeps its signs and a weight from 0 to 3 for each, so a word takes
 * two bit counts. It is for one thread at a time.
 */
public final class SketchFilter {
    /** The sketches in a block. One word of each makes a cache line. */
    public static final int BLOCK = 16;

    /** From one word of a sketch to its next. */
    public static final int WORD_STRIDE = BLOCK * Integer.BYTES;

    public static final int MOST_NUMBERED = 1 << 10;

    private static final VectorSpecies<Integer> INTS = IntVector.SPECIES_PREFERRED;
    private static final VectorSpecies<Float> FLOATS = FloatVector.SPECIES_PREFERRED;

    /** The spacing of seven levels with least squared error for a normal variable, in standard deviations. */
    private static final float STEP = 0.65f;

    /** The squared length of a normal vector's signs, once scaled to agree with it, as a multiple of its own. */
    private static final float SIGN_ENERGY = (float) Math.PI / 2;

    /** The errors of so many coordinates average out. Past that, a small bias from rounding both sides would show. */
    private static final int MOST_AVERAGED = 4096;

    /** For each word: the signs, the weights' low bits, and their high bits. */
    private final int[] planes;

    /** The estimates for the block in hand. */
    private final float[] gaps = new float[BLOCK];

    private final int words;
    private final int weightSum;
    private final float weightScale;
    private final float queryLength;
    private final float signVariance;
    private final float weightVariance;

    SketchFilter(float[] direction, float length) {
        words = direction.length / Integer.SIZE;
        planes = new int[3 * words];
        float perStep = (float) Math.sqrt(direction.length) / STEP;
        int[] weights = new int[direction.length];
        float agreement = weigh(direction, perStep, weights);
        int sum = 0;
        int squares = 0;
        for (int word = 0; word < words; word++) {
            int low = bits(weights, word, 1);
            int high = bits(weights, word, 2);
            planes[3 * word] = signs(direction, word);
            planes[3 * word + 1] = low;
            planes[3 * word + 2] = high;
            sum += Integer.bitCount(low) + 2 * Integer.bitCount(high);
            squares += Integer.bitCount(low) + 4 * (Integer.bitCount(high) + Integer.bitCount(low & high));
        }
        float gain = agreement > 0 ? length / agreement : 0;
        weightSum = sum;
        weightScale = 2 * gain;
        queryLength = length;
        int averaged = Math.min(direction.length, MOST_AVERAGED);
        signVariance = 4 * (SIGN_ENERGY - 1) / averaged;
        weightVariance = 4 * SIGN_ENERGY * Math.max(0, gain * gain * squares - length * length) / averaged;
    }

    static int sketchWords(int coordinates) {
        return coordinates / Integer.SIZE + 2;
    }

    static int[] sketch(float[] direction, float length) {
        int[] sketch = new int[sketchWords(direction.length)];
        for (int word = 0; word < sketch.length - 2; word++) {
            sketch[word] = signs(direction, word);
        }
        float agreement = 0;
        for (float value : direction) {
            agreement += Math.abs(value);
        }
        sketch[sketch.length - 2] = Float.floatToRawIntBits(length);
        sketch[sketch.length - 1] = Float.floatToRawIntBits(agreement > 0 ? length / agreement : 0);
        return sketch;
    }

    /** Leaves each coordinate's weight in the lowest bits, and returns the sum of the weights times the coordinates' sizes. */
    private static float weigh(float[] direction, float perStep, int[] weights) {
        FloatVector agreement = FloatVector.zero(FLOATS);
        for (int i = 0; i < direction.length; i += FLOATS.length()) {
            FloatVector size = FloatVector.fromArray(FLOATS, direction, i).abs();
            FloatVector rounded = size.mul(perStep).min(3).add(Estimator.ROUNDER);
            rounded.reinterpretAsInts().intoArray(weights, i);
            agreement = rounded.sub(Estimator.ROUNDER).mul(size).add(agreement);
        }
        return agreement.reduceLanes(ADD);
    }

    private static int bits(int[] values, int word, int bit) {
        int bits = 0;
        for (int lane = 0; lane < Integer.SIZE; lane += INTS.length()) {
            IntVector some = IntVector.fromArray(INTS, values, word * Integer.SIZE + lane);
            bits |= (int) some.and(bit).compare(NE, 0).toLong() << lane;
        }
        return bits;
    }

    private static int signs(float[] direction, int word) {
        int signs = 0;
        for (int lane = 0; lane < Integer.SIZE; lane += FLOATS.length()) {
            FloatVector some = FloatVector.fromArray(FLOATS, direction, word * Integer.SIZE + lane);
            signs |= (int) some.compare(LT, 0).toLong() << lane;
        }
        return signs;
    }

    /** A bit for each sketch of a block whose estimated gap passes the limit, even less the slack times its length. */
    public int ruledOut(long block, float limit, float slack) {
        int ruledOut = 0;
        for (int lane = 0; lane < BLOCK; lane += FLOATS.length()) {
            estimateLanes(block, lane, slack);
            ruledOut |= (int) FloatVector.fromArray(FLOATS, gaps, lane)
                            .compare(GT, limit)
                            .toLong()
                    << lane;
        }
        return ruledOut;
    }

    /**
     * Keeps the nearest sketch at each place of a block, over many blocks. Each is the bits of its estimated gap, with the
     * block's number in the lowest, so they sort as integers.
     *
     * @param nearest one for each place, at first {@link Integer#MAX_VALUE}
     * @param number under {@link #MOST_NUMBERED}
     */
    public void keepNearest(long block, int number, int[] nearest) {
        for (int lane = 0; lane < BLOCK; lane += FLOATS.length()) {
            estimateLanes(block, lane, 0);
            FloatVector.fromArray(FLOATS, gaps, lane)
                    .reinterpretAsInts()
                    .max(0)
                    .and(-MOST_NUMBERED)
                    .or(number)
                    .min(IntVector.fromArray(INTS, nearest, lane))
                    .intoArray(nearest, lane);
        }
    }

    private void estimateLanes(long block, int lane, float slack) {
        long first = block + (long) lane * Integer.BYTES;
        IntVector mismatches = IntVector.zero(INTS);
        long address = first;
        long end = first + (long) words * WORD_STRIDE;
        int plane = 0;
        // Like the loops in Nibbles, this ends on an address so that the JIT leaves it as it is.
        do {
            IntVector a = IntVector.fromMemorySegment(INTS, Memory.ALL, address, LITTLE_ENDIAN)
                    .lanewise(XOR, planes[plane]);
            IntVector b = IntVector.fromMemorySegment(INTS, Memory.ALL, address + WORD_STRIDE, LITTLE_ENDIAN)
                    .lanewise(XOR, planes[plane + 3]);
            // Bits are counted by the byte, which AVX2 and NEON do in the fewest steps.
            ByteVector low = a.and(planes[plane + 1])
                    .reinterpretAsBytes()
                    .lanewise(BIT_COUNT)
                    .add(b.and(planes[plane + 4]).reinterpretAsBytes().lanewise(BIT_COUNT));
            ByteVector high = a.and(planes[plane + 2])
                    .reinterpretAsBytes()
                    .lanewise(BIT_COUNT)
                    .add(b.and(planes[plane + 5]).reinterpretAsBytes().lanewise(BIT_COUNT));
            // The product adds up a lane's four bytes, of at most 48 each, in its top one.
            mismatches = mismatches.lanewise(
                    ADD,
                    low.add(high).add(high).reinterpretAsInts().mul(0x01010101).lanewise(LSHR, 24));
            address += 2 * WORD_STRIDE;
            plane += 6;
        } while (address != end);
        FloatVector length = FloatVector.fromMemorySegment(FLOATS, Memory.ALL, end, LITTLE_ENDIAN);
        FloatVector gain = FloatVector.fromMemorySegment(FLOATS, Memory.ALL, end + WORD_STRIDE, LITTLE_ENDIAN);
        var disagreement = (FloatVector)
                mismatches.lanewise(ADD, mismatches).sub(weightSum).convert(I2F, 0);
        length.mul(length.sub(slack))
                .add(queryLength * queryLength)
                .add(disagreement.mul(gain).mul(weightScale))
                .intoArray(gaps, lane);
    }

    /** The estimated gap of the one sketch whose first word is at this address. */
    public float estimate(long sketch) {
        int mismatches = 0;
        for (int word = 0; word < words; word++) {
            int differing = Memory.getInt(sketch + (long) word * WORD_STRIDE) ^ planes[3 * word];
            mismatches += Integer.bitCount(differing & planes[3 * word + 1])
                    + 2 * Integer.bitCount(differing & planes[3 * word + 2]);
        }
        float length = length(sketch);
        float gain = Memory.getFloat(sketch + (words + 1L) * WORD_STRIDE);
        return length * length + queryLength * queryLength + (2 * mismatches - weightSum) * gain * weightScale;
    }

    public float length(long sketch) {
        return Memory.getFloat(sketch + (long) words * WORD_STRIDE);
    }

    /** As {@link Estimator#errorWithin}, for estimates from sketches. */
    public float errorWithin(float gap) {
        return (float) Math.sqrt(signVariance * Math.min(queryLength * queryLength, gap) + weightVariance);
    }
}
