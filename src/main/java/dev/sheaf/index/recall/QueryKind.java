package dev.sheaf.index.recall;

import dev.sheaf.filter.Filter;
import dev.sheaf.index.Query;

/** Queries that are measured and steered together: a band of topK, a band of targets, and with a filter or without. */
record QueryKind(int depthBand, int targetBand, boolean filtered) {
    private static final double[] DEPTH_BOUNDS = {3, 15, 50};
    private static final double[] TARGET_BOUNDS = {0.75, 0.85, 0.935, 0.96, 0.98, 0.995};
    private static final int TARGET_BANDS = TARGET_BOUNDS.length + 1;

    static final int COUNT = (DEPTH_BOUNDS.length + 1) * TARGET_BANDS * 2;

    static QueryKind of(Query query) {
        return new QueryKind(
                band(DEPTH_BOUNDS, query.topK()),
                band(TARGET_BOUNDS, query.targetRecall()),
                !query.filter().equals(Filter.EVERYTHING));
    }

    static QueryKind numbered(int number) {
        return new QueryKind(number / 2 / TARGET_BANDS, number / 2 % TARGET_BANDS, number % 2 == 1);
    }

    /** Stored files name kinds by it. */
    int number() {
        return (depthBand * TARGET_BANDS + targetBand) * 2 + (filtered ? 1 : 0);
    }

    private static int band(double[] bounds, double value) {
        int band = 0;
        while (band < bounds.length && value > bounds[band]) {
            band++;
        }
        return band;
    }
}
