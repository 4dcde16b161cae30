package dev.sheaf.vector;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.sheaf.storage.Memory;
import java.lang.foreign.Arena;
import java.lang.foreign.ValueLayout;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class QuantizerTest {
    private final Random random = new Random(1);

    @AutoClose
    private final Arena arena = Arena.ofShared();

    private float[] vector(int dimension, int nonZero, double scale) {
        float[] vector = new float[dimension];
        for (int i = 0; i < nonZero; i++) {
            vector[nonZero == dimension ? i : random.nextInt(dimension)] = (float) (random.nextGaussian() * scale);
        }
        return vector;
    }

    private long place(float[] vector) {
        return arena.allocateFrom(ValueLayout.JAVA_FLOAT, vector).address();
    }

    private long place(byte[] bytes) {
        long address = arena.allocate(bytes.length).address();
        Memory.putBytes(address, bytes);
        return address;
    }

    /** A scan drops rows that are five deviations out, so the stated error must hold for any data. */
    @ParameterizedTest
    @CsvSource({"1,1,1", "3,3,1e-30", "128,1,1", "129,129,1e30", "384,2,1", "784,784,255", "4096,3,1", "65536,65536,1"})
    void estimatesAreUnbiasedAndWithinTheirStatedError(int dimension, int nonZero, double scale) {
        int count = dimension > 5_000 ? 12 : 80;
        List<float[]> vectors = Stream.generate(() -> vector(dimension, nonZero, scale))
                .limit(count)
                .toList();
        Quantizer quantizer = Quantizer.fit(vectors.stream()
                .map(each -> new FullVector(each, Metric.EUCLIDEAN))
                .toList());
        List<FullVector> queries = Stream.generate(
                        () -> new FullVector(vector(dimension, nonZero, scale), Metric.EUCLIDEAN))
                .limit(count)
                .toList();
        List<Estimator> estimators = queries.stream().map(quantizer::estimator).toList();
        var deviations = new DoubleSummaryStatistics();

        for (float[] vector : vectors) {
            Quantizer.Code code = quantizer.encode(new FullVector(vector, Metric.EUCLIDEAN));
            long nibbles = place(code.nibbles());
            long stored = place(vector);
            for (int i = 0; i < count; i++) {
                float gap = quantizer.inUnits(queries.get(i).gap(stored));
                int[] dots = new int[2];
                estimators.get(i).dots(new long[] {nibbles}, 1, dots);
                float error = estimators.get(i).estimate(dots[0], code.length(), code.gain()) - gap;
                deviations.accept(error / (code.length() * estimators.get(i).errorWithin(gap) + 1e-6 * gap));
            }
        }

        assertThat(deviations.getAverage()).isBetween(-0.3, 0.3);
        assertThat(deviations.getMin()).isGreaterThan(-5);
        assertThat(deviations.getMax()).isBetween(0.0, 5.0);
    }

    /** Queries run from each vector itself to its opposite, and the vector takes every lane of a block in turn. */
    @ParameterizedTest
    @CsvSource({"1,1,1", "3,3,1e-30", "128,1,1", "129,129,1e30", "384,2,1", "784,784,255", "4096,3,1", "65536,65536,1"})
    void sketchesNeverOverstateAGapByFiveDeviations(int dimension, int nonZero, double scale) {
        var quantizer = new Quantizer(new double[dimension], scale);

        for (int pair = 0; pair < (dimension > 5_000 ? 3 : 100); pair++) {
            float[] vector = vector(dimension, nonZero, scale);
            float[] other = vector(dimension, nonZero, scale);
            int lane = pair % SketchFilter.BLOCK;
            long block = blockWith(quantizer.encode(new FullVector(vector, Metric.EUCLIDEAN)), lane);
            long stored = place(vector);
            for (int degrees = 0; degrees <= 180; degrees += 15) {
                var query = new FullVector(turned(vector, other, degrees), Metric.EUCLIDEAN);
                SketchFilter sketchFilter = quantizer.estimator(query).sketchFilter();
                float gap = quantizer.inUnits(query.gap(stored));
                float slack = 5 * sketchFilter.errorWithin(gap);

                assertThat(sketchFilter.ruledOut(block, gap, slack) & (1 << lane))
                        .isZero();
                // Too low an estimate only costs time, so this side is looser.
                assertThat(sketchFilter.ruledOut(block, gap, -2 * slack) & (1 << lane))
                        .isNotZero();
            }
        }
    }

    private long blockWith(Quantizer.Code code, int lane) {
        long block = arena.allocate((long) code.sketch().length * SketchFilter.WORD_STRIDE)
                .address();
        for (int word = 0; word < code.sketch().length; word++) {
            Memory.putInt(
                    block + (long) word * SketchFilter.WORD_STRIDE + (long) lane * Integer.BYTES, code.sketch()[word]);
        }
        return block;
    }

    private static float[] turned(float[] from, float[] towards, int degrees) {
        float[] turned = new float[from.length];
        for (int i = 0; i < turned.length; i++) {
            turned[i] = (float)
                    (Math.cos(Math.toRadians(degrees)) * from[i] + Math.sin(Math.toRadians(degrees)) * towards[i]);
        }
        return turned;
    }

    @ParameterizedTest
    @ValueSource(doubles = {1e-42, 1e-20, 1, 1e19, 5e37})
    void gapsAreRightAtAnyScale(double scale) {
        for (int dimension : new int[] {1, 16, 17, 100}) {
            float[] first = vector(dimension, dimension, scale);
            float[] second = vector(dimension, dimension, scale);
            double squares = 0;
            double dot = 0;
            double firstSquares = 0;
            double secondSquares = 0;
            for (int i = 0; i < dimension; i++) {
                squares += Math.pow((double) first[i] - second[i], 2);
                dot += (double) first[i] * second[i];
                firstSquares += (double) first[i] * first[i];
                secondSquares += (double) second[i] * second[i];
            }
            var euclidean = new FullVector(first, Metric.EUCLIDEAN);
            var cosine = new FullVector(first, Metric.COSINE);

            assertThat(euclidean.distance(euclidean.gap(place(second))))
                    .isCloseTo(Math.sqrt(squares), withinPercentage(1e-4));
            assertThat(1 + cosine.distance(cosine.gap(place(second))))
                    .isCloseTo(2 - dot / Math.sqrt(firstSquares * secondSquares), withinPercentage(1e-4));
            assertThat(euclidean.gap(place(first))).isZero();
            assertThat(cosine.gap(place(first))).isZero();
        }
    }
}
