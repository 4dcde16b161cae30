package dev.sheaf.vector;

import dev.sheaf.storage.Memory;
import java.util.Arrays;
import java.util.List;

/**
 * Compresses vectors to four bits a dimension, with an unbiased estimate of the gap and a known error.
 *
 * <p>A vector's offset from the segment's centre is split into a length and a direction. The direction is rotated and
 * rounded to 16 levels; the length, and a gain that undoes the rounding's shrinkage, are kept as floats. This is the
 * estimator of RaBitQ (Gao and Long, 2024). Lengths are in units of the segment's typical length, so nothing depends
 * on the data's scale or offset, and an outlier costs no other vector any precision.
 */
public final class Quantizer {
    /** Enough vectors to place a centre. */
    public static final int SAMPLE_SIZE = 256;

    /** The level spacing with least squared error for a normal variable, in standard deviations. */
    private static final float STEP = 0.3352f;

    /** The length of the rounding error at that spacing, as a share of the vector's. */
    static final float ROUNDING_ERROR = 0.11f;

    /** Longer offsets are shortened to this, so that squares fit a float. That can only lower an estimate. */
    private static final double LONGEST = 1e15;

    private static final int PILOT_SIZE = 15;
    private static final double OUTLIER_LENGTHS = 3;

    /** One compressed vector. */
    @SuppressWarnings("ArrayRecordComponent")
    public record Code(byte[] nibbles, float length, float gain, int[] sketch) {}

    private final double[] centre;
    private final double unit;
    private final int coordinates;
    private final Rotation rotation;

    public Quantizer(double[] centre, double unit) {
        this.centre = centre;
        this.unit = unit;
        coordinates = codeBytes(centre.length) * 2;
        rotation = Rotation.ofLength(coordinates);
    }

    /** Codes are whole cache lines. */
    public static int codeBytes(int dimension) {
        return Math.ceilDiv(dimension, 128) * 64;
    }

    public static int sketchBytes(int dimension) {
        return SketchFilter.sketchWords(2 * codeBytes(dimension)) * Integer.BYTES;
    }

    /** Centres on the mean of the sample, leaving out vectors far from a first, median-based guess. */
    public static Quantizer fit(List<FullVector> sample) {
        double[] pilot = new double[sample.getFirst().dimension()];
        double[] column = new double[Math.min(PILOT_SIZE, sample.size())];
        for (int i = 0; i < pilot.length; i++) {
            for (int row = 0; row < column.length; row++) {
                column[row] = sample.get(row * sample.size() / column.length).coordinate(i);
            }
            Arrays.sort(column);
            pilot[i] = column[column.length / 2];
        }
        double typical = typicalLength(sample, pilot);
        List<FullVector> inliers = sample.stream()
                .filter(vector -> length(vector, pilot) <= OUTLIER_LENGTHS * typical)
                .toList();
        double[] centre = new double[pilot.length];
        for (FullVector vector : inliers) {
            for (int i = 0; i < centre.length; i++) {
                centre[i] += vector.coordinate(i);
            }
        }
        Arrays.setAll(centre, i -> centre[i] / inliers.size());
        return new Quantizer(centre, typicalLength(sample, centre));
    }

    private static double typicalLength(List<FullVector> sample, double[] from) {
        double[] lengths = sample.stream()
                .mapToDouble(vector -> length(vector, from))
                .filter(length -> length > 0)
                .sorted()
                .toArray();
        return lengths.length == 0 ? 1 : lengths[lengths.length / 2];
    }

    private static double length(FullVector vector, double[] from) {
        double sum = 0;
        for (int i = 0; i < from.length; i++) {
            double offset = vector.coordinate(i) - from[i];
            sum += offset * offset;
        }
        return Math.sqrt(sum);
    }

    public double[] centre() {
        return centre.clone();
    }

    public double unit() {
        return unit;
    }

    public Code encode(FullVector vector) {
        float[] direction = new float[coordinates];
        float length = split(vector, direction);
        return encode(direction, length);
    }

    /** The code of the mean of the vectors that some codes stand for. */
    public Code mean(CodeRanker.Source codes, int[] items) {
        int words = coordinates / 4;
        float[] sum = new float[coordinates];
        for (int item : items) {
            long code = codes.nibbles(item);
            float gain = codes.gain(item) / items.length;
            for (int word = 0; word < words; word++) {
                int nibbles = Memory.getShort(code + (long) word * Short.BYTES);
                for (int plane = 0; plane < 4; plane++) {
                    sum[plane * words + word] += gain * (2 * (nibbles >> (4 * plane) & 15) - 15);
                }
            }
        }
        double squares = 0;
        for (float value : sum) {
            squares += (double) value * value;
        }
        double length = Math.sqrt(squares);
        for (int i = 0; length > 0 && i < coordinates; i++) {
            sum[i] = (float) (sum[i] / length);
        }
        return encode(sum, (float) length);
    }

    private Code encode(float[] direction, float length) {
        float perLevel = (float) Math.sqrt(coordinates) / STEP;
        int words = coordinates / 4;
        byte[] nibbles = new byte[coordinates / 2];
        float agreement = 0;
        for (int plane = 0; plane < 4; plane++) {
            for (int word = 0; word < words; word++) {
                float value = direction[plane * words + word];
                int nibble = Math.clamp((int) (value * perLevel + 8), 0, 15);
                nibbles[2 * word + plane / 2] |= (byte) (nibble << (plane % 2 * 4));
                agreement += value * (2 * nibble - 15);
            }
        }
        return new Code(
                nibbles, length, agreement > 0 ? length / agreement : 0, SketchFilter.sketch(direction, length));
    }

    public Estimator estimator(FullVector query) {
        float[] direction = new float[coordinates];
        float length = split(query, direction);
        return new Estimator(direction, length);
    }

    /** The sum of a code's nibbles, which {@link #agreement} needs. */
    public int nibbleSum(long code) {
        int sum = 0;
        for (int offset = 0; offset < coordinates / 2; offset += Long.BYTES) {
            long nibbles = Memory.getLong(code + offset);
            for (int bit = 0; bit < 4; bit++) {
                sum += Long.bitCount(nibbles & (0x1111111111111111L << bit)) << bit;
            }
        }
        return sum;
    }

    /** Times the gains of both codes, this estimates the dot product of their vectors' offsets from the centre. */
    public int agreement(long first, long second, int bothNibbleSums) {
        return 4 * Nibbles.dot(first, second, coordinates / 2) - 30 * bothNibbleSums + 225 * coordinates;
    }

    /** The standard deviation of a gap that is estimated from two codes, for vectors of length one. */
    public float pairError() {
        return (float) (2 * ROUNDING_ERROR * Math.sqrt(2.0 / coordinates));
    }

    /** Converts a gap to the squared units of estimates. */
    public float inUnits(double gap) {
        return (float) Math.min(gap / (unit * unit), Float.MAX_VALUE);
    }

    public double fromUnits(float gap) {
        return gap * unit * unit;
    }

    /** Fills in the rotated direction from the centre, and returns the length in units. */
    private float split(FullVector vector, float[] direction) {
        double length = length(vector, centre);
        double inverse = length > 0 ? 1 / length : 0;
        for (int i = 0; i < centre.length; i++) {
            direction[i] = (float) ((vector.coordinate(i) - centre[i]) * inverse);
        }
        rotation.apply(direction);
        return (float) Math.min(length / unit, LONGEST);
    }
}
