package dev.sheaf.vector;

import com.sun.management.ThreadMXBean;
import java.lang.foreign.Arena;
import java.lang.foreign.ValueLayout;
import java.lang.management.ManagementFactory;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A program that prints, for each SIMD kernel, whether it comes to run without putting its vectors on the heap. */
public final class KernelGarbage {
    private static final int DIMENSION = 390;
    private static final int ROUNDS = 30;
    private static final int CALLS = 200;

    private KernelGarbage() {}

    public static void main(String[] args) {
        var random = new Random(1);
        List<FullVector> vectors = Stream.generate(() -> new FullVector(values(random), Metric.COSINE))
                .limit(4)
                .toList();
        Quantizer quantizer = Quantizer.fit(vectors);
        Estimator estimator = quantizer.estimator(vectors.getFirst());
        SketchFilter filter = estimator.sketchFilter();
        try (Arena arena = Arena.ofConfined()) {
            var codes = new CodeList(vectors.stream().map(quantizer::encode).toList(), arena);
            int[] items = IntStream.range(0, vectors.size()).toArray();
            long[] nibbles = IntStream.of(items).mapToLong(codes::nibbles).toArray();
            long stored =
                    arena.allocateFrom(ValueLayout.JAVA_FLOAT, values(random)).address();
            long sketches = arena.allocate((long) SketchFilter.BLOCK * Quantizer.sketchBytes(DIMENSION))
                    .address();
            int[] results = new int[SketchFilter.BLOCK];
            var ranker = new CodeRanker(DIMENSION, codes);
            ranker.aimAt(codes, items);

            report("dots", 0, () -> estimator.dots(nibbles, nibbles.length, results));
            report("agreement", 0, () -> quantizer.agreement(nibbles[0], nibbles[1], 0));
            report("ruledOut", 0, () -> filter.ruledOut(sketches, 1, 0));
            report("keepNearest", 0, () -> filter.keepNearest(sketches, 1, results));
            report("gap", 0, () -> vectors.getFirst().gap(stored));
            // It makes two small arrays.
            report("nearest", 256, () -> ranker.nearest(items, 1));
        }
    }

    private static void report(String name, int bytesAllowed, Runnable kernel) {
        var threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
        long bytes = Long.MAX_VALUE;
        for (int round = 0; round < ROUNDS && bytes > bytesAllowed; round++) {
            long before = threads.getCurrentThreadAllocatedBytes();
            for (int call = 0; call < CALLS; call++) {
                kernel.run();
            }
            bytes = (threads.getCurrentThreadAllocatedBytes() - before) / CALLS;
        }
        System.out.println(name + (bytes > bytesAllowed ? " allocates " + bytes + " bytes a call" : " is clean"));
    }

    private static float[] values(Random random) {
        float[] values = new float[DIMENSION];
        for (int i = 0; i < DIMENSION; i++) {
            values[i] = (float) random.nextGaussian();
        }
        return values;
    }
}
