package dev.sheaf.vector;

import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static jdk.incubator.vector.VectorOperators.ADD;
import static jdk.incubator.vector.VectorOperators.ASHR;
import static jdk.incubator.vector.VectorOperators.LSHL;
import static jdk.incubator.vector.VectorOperators.LSHR;

import dev.sheaf.storage.Memory;
import jdk.incubator.vector.IntVector;
import jdk.incubator.vector.ShortVector;
import jdk.incubator.vector.VectorSpecies;

/**
 * Integer dot products over 4-bit codes.
 *
 * <p>A code of {@code 4n} coordinates is {@code n} 16-bit words. Word {@code i} holds coordinates {@code i},
 * {@code n+i}, {@code 2n+i} and {@code 3n+i}, lowest bits first, so no lane ever moves and the layout suits every SIMD
 * width. {@code n} is a multiple of 32.
 *
 * <p>The loops end on an address and not a counter. They run only a few times, and the JIT would wrap a counted loop in
 * unrolling that costs more than the loop itself.
 */
final class Nibbles {
    /** Four products of a weight and a nibble must fit a 16-bit lane. */
    static final int LARGEST_WEIGHT = 511;

    private static final VectorSpecies<Short> SHORTS = ShortVector.SPECIES_PREFERRED;
    private static final VectorSpecies<Integer> INTS = IntVector.SPECIES_PREFERRED;
    private static final int LANES = SHORTS.length();
    private static final int STEP = SHORTS.vectorByteSize();
    private static final short NIBBLE = 15;

    private Nibbles() {}

    /**
     * Lays weights out in the order in which {@link #dots} reads them. A word shifted right is its nibble plus 16 times
     * the next shift; taking that surplus out of the next weight spares the kernel its masks, and is exact modulo 2^16.
     */
    static short[] fold(short[] weights) {
        int words = weights.length / 4;
        short[] folded = new short[weights.length];
        for (int word = 0; word < words; word += LANES) {
            ShortVector lower = ShortVector.zero(SHORTS);
            for (int plane = 0; plane < 4; plane++) {
                ShortVector these = ShortVector.fromArray(SHORTS, weights, plane * words + word);
                these.sub(lower.lanewise(LSHL, 4)).intoArray(folded, 4 * word + plane * LANES);
                lower = these;
            }
        }
        return folded;
    }

    /** For each code, the sum of each weight times its nibble. Codes go in pairs, so the arrays need a spare slot. */
    static void dots(short[] folded, long[] codes, int count, int[] sums) {
        long codeBytes = folded.length >> 1;
        for (int i = 0; i < count; i += 2) {
            long first = codes[i];
            long second = codes[Math.min(i + 1, count - 1)];
            long end = first + codeBytes;
            IntVector firstTotal = IntVector.zero(INTS);
            IntVector secondTotal = IntVector.zero(INTS);
            int weight = 0;
            do {
                ShortVector w0 = ShortVector.fromArray(SHORTS, folded, weight);
                ShortVector w1 = ShortVector.fromArray(SHORTS, folded, weight + LANES);
                ShortVector w2 = ShortVector.fromArray(SHORTS, folded, weight + 2 * LANES);
                ShortVector w3 = ShortVector.fromArray(SHORTS, folded, weight + 3 * LANES);
                ShortVector a = ShortVector.fromMemorySegment(SHORTS, Memory.ALL, first, LITTLE_ENDIAN);
                ShortVector b = ShortVector.fromMemorySegment(SHORTS, Memory.ALL, second, LITTLE_ENDIAN);
                // Written out twice: a helper that the JIT declined to inline would put every vector on the heap.
                IntVector aPairs = a.mul(w0)
                        .add(a.lanewise(LSHR, 4).mul(w1))
                        .add(a.lanewise(LSHR, 8)
                                .mul(w2)
                                .add(a.lanewise(LSHR, 12).mul(w3)))
                        .reinterpretAsInts();
                IntVector bPairs = b.mul(w0)
                        .add(b.lanewise(LSHR, 4).mul(w1))
                        .add(b.lanewise(LSHR, 8)
                                .mul(w2)
                                .add(b.lanewise(LSHR, 12).mul(w3)))
                        .reinterpretAsInts();
                firstTotal = firstTotal.lanewise(
                        ADD,
                        aPairs.lanewise(ASHR, 16).add(aPairs.lanewise(LSHL, 16).lanewise(ASHR, 16)));
                secondTotal = secondTotal.lanewise(
                        ADD,
                        bPairs.lanewise(ASHR, 16).add(bPairs.lanewise(LSHL, 16).lanewise(ASHR, 16)));
                first += STEP;
                second += STEP;
                weight += 4 * LANES;
            } while (first != end);
            sums[i] = firstTotal.reduceLanes(ADD);
            sums[i + 1] = secondTotal.reduceLanes(ADD);
        }
    }

    /** The sum of the products of two codes' nibbles. */
    static int dot(long first, long second, int codeBytes) {
        IntVector total = IntVector.zero(INTS);
        long offset = 0;
        do {
            ShortVector a = ShortVector.fromMemorySegment(SHORTS, Memory.ALL, first + offset, LITTLE_ENDIAN);
            ShortVector b = ShortVector.fromMemorySegment(SHORTS, Memory.ALL, second + offset, LITTLE_ENDIAN);
            ShortVector low = a.and(NIBBLE)
                    .mul(b.and(NIBBLE))
                    .add(a.lanewise(LSHR, 4).and(NIBBLE).mul(b.lanewise(LSHR, 4).and(NIBBLE)));
            ShortVector high = a.lanewise(LSHR, 12)
                    .mul(b.lanewise(LSHR, 12))
                    .add(a.lanewise(LSHR, 8).and(NIBBLE).mul(b.lanewise(LSHR, 8).and(NIBBLE)));
            IntVector pairs = low.add(high).reinterpretAsInts();
            total = total.lanewise(ADD, pairs.lanewise(LSHR, 16).add(pairs.and(0xFFFF)));
            offset += STEP;
        } while (offset != codeBytes);
        return total.reduceLanes(ADD);
    }
}
