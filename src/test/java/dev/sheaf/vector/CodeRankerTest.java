package dev.sheaf.vector;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.lang.foreign.Arena;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CodeRankerTest {
    private static final int COUNT = 75;

    /** The counts fill no whole panel or strip, and the longest codes would overflow a 16-bit sum. */
    @ParameterizedTest
    @ValueSource(ints = {3, 128, 390, 4_096})
    void itRanksAsEstimatesFromPairsOfCodesDo(int dimension) {
        var random = new Random(dimension);
        List<FullVector> vectors = Stream.generate(() -> {
                    float[] values = new float[dimension];
                    IntStream.range(0, dimension).forEach(i -> values[i] = (float) random.nextGaussian());
                    return new FullVector(values, Metric.EUCLIDEAN);
                })
                .limit(COUNT)
                .toList();
        Quantizer quantizer = Quantizer.fit(vectors);
        List<Quantizer.Code> codes = vectors.stream().map(quantizer::encode).toList();
        try (Arena arena = Arena.ofConfined()) {
            var source = new CodeList(codes, arena);
            var ranker = new CodeRanker(dimension, source);
            int[] targets = IntStream.range(5, COUNT).toArray();
            ranker.aimAt(source, targets);

            int[] results = ranker.nearest(IntStream.range(0, COUNT).toArray(), 4);

            for (int item = 0; item < COUNT; item++) {
                int query = item;
                double[] gaps = Arrays.stream(targets)
                        .mapToDouble(target -> gap(quantizer, source, query, target))
                        .toArray();
                double[] least = Arrays.stream(gaps).sorted().toArray();
                for (int rank = 0; rank < 4; rank++) {
                    int result = results[4 * item + rank];
                    assertThat(gaps[CodeRanker.target(result)]).isCloseTo(least[rank], within(0.002));
                    assertThat((double) CodeRanker.gap(result)).isCloseTo(least[rank], within(0.002));
                }
            }
        }
    }

    private static double gap(Quantizer quantizer, CodeRanker.Source codes, int first, int second) {
        int sums = quantizer.nibbleSum(codes.nibbles(first)) + quantizer.nibbleSum(codes.nibbles(second));
        int agreement = quantizer.agreement(codes.nibbles(first), codes.nibbles(second), sums);
        return Math.max(
                0,
                Math.pow(codes.length(first), 2)
                        + Math.pow(codes.length(second), 2)
                        - 2.0 * codes.gain(first) * codes.gain(second) * agreement);
    }
}
