package dev.sheaf.vector;

import dev.sheaf.storage.Memory;
import java.lang.foreign.Arena;
import java.lang.foreign.ValueLayout;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;

/** Gets the SIMD kernels compiled. Until the JIT's last tier has them, they run a hundred times slower. */
public final class Kernels {
    private static final AtomicBoolean WARMED = new AtomicBoolean();
    private static final int DIMENSION = 390;
    private static final int CALLS = 12_000;
    private static final int CALLS_PER_QUERY = 40;

    private Kernels() {}

    /** Takes up to a second of one core, the first time. */
    public static void warmUp() {
        if (WARMED.getAndSet(true)) {
            return;
        }
        var random = new Random(0);
        List<float[]> vectors = Stream.generate(() -> vector(random)).limit(2).toList();
        var target = new FullVector(vectors.getFirst(), Metric.COSINE);
        var other = new FullVector(vectors.getLast(), Metric.COSINE);
        Quantizer quantizer = Quantizer.fit(List.of(target, other));
        try (Arena arena = Arena.ofConfined()) {
            long stored = arena.allocateFrom(ValueLayout.JAVA_FLOAT, vectors.getLast())
                    .address();
            long code = arena.allocate(Quantizer.codeBytes(DIMENSION)).address();
            Memory.putBytes(code, quantizer.encode(other).nibbles());
            long sketches = arena.allocate((long) SketchFilter.BLOCK * Quantizer.sketchBytes(DIMENSION))
                    .address();
            long[] codes = {code, code, code, code};
            int[] dots = new int[codes.length];
            int[] nearest = new int[SketchFilter.BLOCK];
            for (int query = 0; query < CALLS / CALLS_PER_QUERY; query++) {
                Estimator estimator = quantizer.estimator(target);
                SketchFilter sketchFilter = estimator.sketchFilter();
                for (int call = 0; call < CALLS_PER_QUERY; call++) {
                    estimator.dots(codes, 1 + call % codes.length, dots);
                    quantizer.agreement(code, code, 0);
                    sketchFilter.ruledOut(sketches, call, 0);
                    sketchFilter.keepNearest(sketches, call, nearest);
                    target.gap(stored);
                }
            }
        }
    }

    private static float[] vector(Random random) {
        float[] vector = new float[DIMENSION];
        for (int i = 0; i < DIMENSION; i++) {
            vector[i] = (float) random.nextGaussian();
        }
        return vector;
    }
}
