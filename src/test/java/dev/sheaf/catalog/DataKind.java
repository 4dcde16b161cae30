package dev.sheaf.catalog;

import dev.sheaf.vector.Metric;
import java.util.Random;

/** Shapes of data that have broken quantizers or graphs. */
public enum DataKind {
    PLAIN(Metric.EUCLIDEAN),
    DIRECTIONS(Metric.COSINE),
    TINY(Metric.EUCLIDEAN),
    HUGE(Metric.EUCLIDEAN),
    HUGE_DIRECTIONS(Metric.COSINE),
    OFF_CENTRE(Metric.EUCLIDEAN),
    NEARLY_PARALLEL(Metric.COSINE),
    DOMINANT_DIMENSIONS(Metric.EUCLIDEAN),
    OUTLIERS(Metric.EUCLIDEAN),
    FAR_CLUSTERS(Metric.EUCLIDEAN),
    DUPLICATES(Metric.EUCLIDEAN),
    NEAR_DUPLICATES(Metric.EUCLIDEAN),
    SCALED_COPIES(Metric.COSINE),
    ONE_DIMENSION(Metric.EUCLIDEAN);

    private static final int DIMENSION = 40;

    public final Metric metric;

    DataKind(Metric metric) {
        this.metric = metric;
    }

    public int dimension() {
        return this == ONE_DIMENSION ? 1 : DIMENSION;
    }

    public float[] next(Random random) {
        float[] plain = plain(random);
        return switch (this) {
            case PLAIN, DIRECTIONS -> plain;
            case TINY -> mix(plain, 1e-30f, plain, 0);
            case HUGE, HUGE_DIRECTIONS -> mix(plain, 1e37f, plain, 0);
            case OFF_CENTRE, NEARLY_PARALLEL -> mix(plain, 1, fixed(0), 3_000);
            case DOMINANT_DIMENSIONS -> {
                plain[5] *= 300;
                plain[6] *= 100;
                yield plain;
            }
            case OUTLIERS -> mix(plain, random.nextInt(100) == 0 ? 1e4f : 1, plain, 0);
            case FAR_CLUSTERS -> mix(plain, 1, fixed(random.nextInt(30)), 200);
            case DUPLICATES -> random.nextBoolean() ? fixed(random.nextInt(5)) : plain;
            case NEAR_DUPLICATES -> random.nextInt(3) == 0 ? mix(plain, 1e-4f, fixed(random.nextInt(5)), 1) : plain;
            case SCALED_COPIES ->
                random.nextInt(3) == 0 ? mix(fixed(random.nextInt(5)), 1 + 9 * random.nextFloat(), plain, 0) : plain;
            case ONE_DIMENSION -> new float[] {plain[0]};
        };
    }

    /** Like embeddings, it varies much more in some directions than in others. */
    private static float[] plain(Random random) {
        float[] vector = new float[DIMENSION];
        for (int i = 0; i < DIMENSION; i++) {
            vector[i] = (float) (random.nextGaussian() / (1 + i / 4.0));
        }
        return vector;
    }

    private static float[] fixed(int number) {
        return plain(new Random(7_919L * (number + 1)));
    }

    private static float[] mix(float[] first, float firstShare, float[] second, float secondShare) {
        float[] mixed = new float[first.length];
        for (int i = 0; i < mixed.length; i++) {
            mixed[i] = first[i] * firstShare + second[i] * secondShare;
        }
        return mixed;
    }
}
