package dev.sheaf.vector;

import java.util.Map;
import java.util.Random;
import java.util.concurrent.ConcurrentHashMap;
import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.VectorSpecies;

/**
 * A fixed pseudo-random rotation. It spreads any vector's length evenly over all coordinates, which is what lets one
 * quantizer fit data with dominant, sparse or constant dimensions.
 *
 * <p>Each round pairs every coordinate of the first half with one of the second, at a random cyclic shift and with a
 * random sign, and replaces the pair with its sum and difference. Stored codes depend on the result, so the rounds are
 * part of the storage format; {@link Random}'s sequence is fixed by its specification.
 */
final class Rotation {
    private static final VectorSpecies<Float> FLOATS = FloatVector.SPECIES_PREFERRED;
    private static final Map<Integer, Rotation> BY_LENGTH = new ConcurrentHashMap<>();

    private final int half;
    private final int[] shifts;
    private final float[][] signs;

    private Rotation(int length) {
        half = length / 2;
        // Half the rounds reach every coordinate; the rest make their shares close to normal.
        int rounds = 2 * (Integer.SIZE - Integer.numberOfLeadingZeros(length - 1));
        shifts = new int[rounds];
        signs = new float[rounds][half];
        var random = new Random(length);
        for (int round = 0; round < rounds; round++) {
            shifts[round] = random.nextInt(half);
            for (int i = 0; i < half; i++) {
                signs[round][i] = random.nextBoolean() ? 1 : -1;
            }
        }
    }

    /** The length must be a multiple of 128. */
    static Rotation ofLength(int length) {
        return BY_LENGTH.computeIfAbsent(length, Rotation::new);
    }

    /** Rotates in place. */
    void apply(float[] vector) {
        float[] shifted = new float[half];
        for (int round = 0; round < shifts.length; round++) {
            int shift = shifts[round];
            System.arraycopy(vector, half + shift, shifted, 0, half - shift);
            System.arraycopy(vector, half, shifted, half - shift, shift);
            // Each round lengthens the vector by the root of two, so every second one halves it.
            float shrink = round % 2 == 0 ? 1 : 0.5f;
            for (int i = 0; i < half; i += FLOATS.length()) {
                FloatVector first =
                        FloatVector.fromArray(FLOATS, vector, i).mul(FloatVector.fromArray(FLOATS, signs[round], i));
                FloatVector second = FloatVector.fromArray(FLOATS, shifted, i);
                first.add(second).mul(shrink).intoArray(vector, i);
                first.sub(second).mul(shrink).intoArray(vector, half + i);
            }
        }
    }
}
