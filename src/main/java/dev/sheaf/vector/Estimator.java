package dev.sheaf.vector;

/** One query, prepared to estimate its gap to the codes of one {@link Quantizer}. Gaps are in its squared units. */
public final class Estimator {
    /** An estimate is too coarse to rank by when its error passes this share of it. */
    private static final float COARSE_ERROR = 0.04f;

    /** Added to a small float, it leaves the nearest integer in the lowest bits. The JIT does that in SIMD, unlike a cast. */
    static final float ROUNDER = 3 << 22;

    private final float[] direction;
    private final short[] weights;
    private final int weightOffset;
    private final float weightScale;
    private final float queryLength;
    private final float codeError;
    private final float weightError;
    private final float coarseBelow;

    Estimator(float[] direction, float length) {
        this.direction = direction;
        // Sizes sort as their bits do, so this needs none of the care that a float maximum takes over NaN.
        int largestBits = Float.floatToRawIntBits(Float.MIN_NORMAL * Nibbles.LARGEST_WEIGHT);
        for (float value : direction) {
            largestBits = Math.max(largestBits, Float.floatToRawIntBits(value) & Integer.MAX_VALUE);
        }
        float largest = Float.intBitsToFloat(largestBits);
        // Very long codes get smaller weights, so that their sum fits an int.
        int range = Math.min(Nibbles.LARGEST_WEIGHT, Integer.MAX_VALUE / 64 / direction.length);
        float perStep = range / largest;
        short[] rounded = new short[direction.length];
        for (int i = 0; i < direction.length; i++) {
            rounded[i] = (short) Float.floatToRawIntBits(direction[i] * perStep + ROUNDER);
        }
        int sum = 0;
        for (short weight : rounded) {
            sum += weight;
        }
        weights = Nibbles.fold(rounded);
        weightOffset = 15 * sum;
        weightScale = 2 * length / perStep;
        queryLength = length;
        codeError = 2 * Quantizer.ROUNDING_ERROR / (float) Math.sqrt(direction.length);
        weightError = weightScale / (float) Math.sqrt(12);
        coarseBelow = (codeError / COARSE_ERROR) * (codeError / COARSE_ERROR);
    }

    /** The same query, prepared for sketches. */
    public SketchFilter sketchFilter() {
        return new SketchFilter(direction, queryLength);
    }

    /** The first step of an estimate, for the codes at several addresses. An odd count needs a spare slot in dots. */
    public void dots(long[] codes, int count, int[] dots) {
        Nibbles.dots(weights, codes, count, dots);
    }

    /** Estimates the gap to a vector from its result in {@link #dots}, and the length and gain stored with its code. */
    public float estimate(int dot, float length, float gain) {
        return length * length + queryLength * queryLength - weightScale * gain * (2 * dot - weightOffset);
    }

    /**
     * The standard deviation of an estimate, for each unit of the vector's length, if its true gap is at most the given
     * one. Only the part of the query at right angles to the vector meets the code's rounding error, and that part is
     * no longer than the query or than the distance between them.
     */
    public float errorWithin(float gap) {
        return codeError * Math.min(queryLength, (float) Math.sqrt(gap)) + weightError;
    }

    /** Whether the vector is so near the query, for its length, that codes cannot tell it from its neighbours. */
    public boolean isCoarse(float estimate, float length) {
        return estimate <= coarseBelow * length * length;
    }
}
