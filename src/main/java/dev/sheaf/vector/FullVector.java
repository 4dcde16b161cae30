package dev.sheaf.vector;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import dev.sheaf.storage.Memory;
import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.VectorOperators;
import jdk.incubator.vector.VectorSpecies;
import org.jspecify.annotations.Nullable;

/**
 * A vector to measure stored vectors against, at full precision. It is for one thread at a time.
 *
 * <p>Both metrics rank by one quantity, the <em>gap</em>: the squared straight-line distance, taken between unit
 * vectors for cosine. Unlike one minus a dot product, it keeps its precision when all vectors point nearly one way.
 */
public final class FullVector {
    private static final VectorSpecies<Float> FLOATS = FloatVector.SPECIES_PREFERRED;
    private static final int LANES = FLOATS.length();

    /** Sums outside this range may have overflowed or lost terms in float, and are taken again in double. */
    private static final float SMALLEST_SAFE = 1e-24f;

    private static final float LARGEST_SAFE = 1e36f;

    /** Rounding the unit vectors to float blurs cosine gaps smaller than this. */
    private static final float SMALLEST_SAFE_COSINE = 1e-9f;

    /** Up to this many dimensions, doubles cost no more than SIMD. */
    private static final int SHORT_VECTOR = 16;

    private final float[] values;
    private final Metric metric;
    private final double scale;

    /** Made when first needed: most of a build's targets are only ever compared by their codes. */
    private float @Nullable [] scaled;

    public FullVector(float[] values, Metric metric) {
        this.values = values;
        this.metric = metric;
        scale = metric == Metric.COSINE ? 1 / Math.sqrt(squaredLength(values)) : 1;
    }

    /** The same vector, for another thread. */
    public FullVector copy() {
        return new FullVector(values, metric);
    }

    /** The distance that the APIs report for a gap. */
    public double distance(double gap) {
        return metric == Metric.COSINE ? Math.min(2, gap / 2) : Math.sqrt(gap);
    }

    /** The gap to the float32 vector at an address. It is finite for all finite vectors. */
    public double gap(long address) {
        if (values.length > SHORT_VECTOR) {
            float gap = metric == Metric.COSINE ? cosineGap(address) : squaredDistance(values, address, 1);
            if (gap >= SMALLEST_SAFE && gap <= LARGEST_SAFE) {
                return gap;
            }
        }
        return preciseGap(Memory.getFloats(address, values.length));
    }

    /** One coordinate in the space where gaps are measured. */
    public double coordinate(int index) {
        return values[index] * scale;
    }

    public Metric metric() {
        return metric;
    }

    public int dimension() {
        return values.length;
    }

    private float[] scaled() {
        if (scaled == null) {
            scaled = new float[values.length];
            for (int i = 0; i < values.length; i++) {
                scaled[i] = (float) coordinate(i);
            }
        }
        return scaled;
    }

    private float cosineGap(long address) {
        FloatVector sum = FloatVector.zero(FLOATS);
        int i = 0;
        for (; i < FLOATS.loopBound(values.length); i += LANES) {
            FloatVector stored =
                    FloatVector.fromMemorySegment(FLOATS, Memory.ALL, address + (long) i * Float.BYTES, LITTLE_ENDIAN);
            sum = stored.mul(stored).add(sum);
        }
        float squaredLength = sum.reduceLanes(VectorOperators.ADD);
        for (; i < values.length; i++) {
            float stored = Memory.getFloat(address + (long) i * Float.BYTES);
            squaredLength += stored * stored;
        }
        if (squaredLength < SMALLEST_SAFE || squaredLength > LARGEST_SAFE) {
            return 0;
        }
        float gap = squaredDistance(scaled(), address, (float) (1 / Math.sqrt(squaredLength)));
        return gap < SMALLEST_SAFE_COSINE ? 0 : gap;
    }

    private static float squaredDistance(float[] from, long address, float storedScale) {
        FloatVector sum = FloatVector.zero(FLOATS);
        int i = 0;
        for (; i < FLOATS.loopBound(from.length); i += LANES) {
            FloatVector stored =
                    FloatVector.fromMemorySegment(FLOATS, Memory.ALL, address + (long) i * Float.BYTES, LITTLE_ENDIAN);
            FloatVector difference = stored.mul(storedScale).sub(FloatVector.fromArray(FLOATS, from, i));
            sum = difference.mul(difference).add(sum);
        }
        float gap = sum.reduceLanes(VectorOperators.ADD);
        for (; i < from.length; i++) {
            float difference = Memory.getFloat(address + (long) i * Float.BYTES) * storedScale - from[i];
            gap += difference * difference;
        }
        return gap;
    }

    private double preciseGap(float[] stored) {
        double storedScale = metric == Metric.COSINE ? 1 / Math.sqrt(squaredLength(stored)) : 1;
        double gap = 0;
        for (int i = 0; i < stored.length; i++) {
            double difference = stored[i] * storedScale - coordinate(i);
            gap += difference * difference;
        }
        return gap;
    }

    private static double squaredLength(float[] vector) {
        double sum = 0;
        for (float value : vector) {
            sum += (double) value * value;
        }
        return sum;
    }
}
