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
 */
final class Nibbles {
    /** Four products of a weight and a nibble must fit a 16-bit lane. */
    static final int LARGEST_WEIGHT = 511;

    private static final VectorSpecies<Short> SHORTS = ShortVector.SPECIES_PREFERRED;
    private static final VectorSpecies<Integer> INTS = IntVector.SPECIES_PREFERRED;
    private static final int LANES = SHORTS.length();
    private static final short NIBBLE = 15;

    private Nibbles() {}

    /**
     * Prepares weights for {@link #dot(short[], long)}. A word shifted right is its nibble plus 16 times the next
     * shift; taking that surplus out of the next weight spares the kernel its masks, and is exact modulo 2^16.
     */
    static void fold(short[] weights) {
        int words = weights.length / 4;
        for (int i = weights.length - 1; i >= words; i--) {
            weights[i] = (short) (weights[i] - 16 * weights[i - words]);
        }
    }

    /** The sum of each weight times its nibble. */
    static int dot(short[] folded, long code) {
        int words = folded.length >> 2;
        IntVector total = IntVector.zero(INTS);
        for (int i = 0; i < words; i += LANES) {
            ShortVector word = load(code, i);
            ShortVector low = word.mul(ShortVector.fromArray(SHORTS, folded, i))
                    .add(word.lanewise(LSHR, 4).mul(ShortVector.fromArray(SHORTS, folded, words + i)));
            ShortVector high = word.lanewise(LSHR, 8)
                    .mul(ShortVector.fromArray(SHORTS, folded, 2 * words + i))
                    .add(word.lanewise(LSHR, 12).mul(ShortVector.fromArray(SHORTS, folded, 3 * words + i)));
            IntVector pairs = low.add(high).reinterpretAsInts();
            total = total.add(
                    pairs.lanewise(ASHR, 16).add(pairs.lanewise(LSHL, 16).lanewise(ASHR, 16)));
        }
        return total.reduceLanes(ADD);
    }

    /** The sum of the products of two codes' nibbles. */
    static int dot(long first, long second, int words) {
        IntVector total = IntVector.zero(INTS);
        for (int i = 0; i < words; i += LANES) {
            ShortVector a = load(first, i);
            ShortVector b = load(second, i);
            ShortVector low = a.and(NIBBLE)
                    .mul(b.and(NIBBLE))
                    .add(a.lanewise(LSHR, 4).and(NIBBLE).mul(b.lanewise(LSHR, 4).and(NIBBLE)));
            ShortVector high = a.lanewise(LSHR, 12)
                    .mul(b.lanewise(LSHR, 12))
                    .add(a.lanewise(LSHR, 8).and(NIBBLE).mul(b.lanewise(LSHR, 8).and(NIBBLE)));
            IntVector pairs = low.add(high).reinterpretAsInts();
            total = total.add(pairs.lanewise(LSHR, 16).add(pairs.and(0xFFFF)));
        }
        return total.reduceLanes(ADD);
    }

    private static ShortVector load(long code, int word) {
        return ShortVector.fromMemorySegment(SHORTS, Memory.ALL, code + (long) word * Short.BYTES, LITTLE_ENDIAN);
    }
}
