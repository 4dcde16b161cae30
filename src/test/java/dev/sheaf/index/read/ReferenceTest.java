package dev.sheaf.index.read;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.filter.Filter;
import dev.sheaf.index.Query;
import dev.sheaf.index.snapshot.Snapshot;
import dev.sheaf.segment.Shape;
import dev.sheaf.segment.build.GraphEffort;
import dev.sheaf.segment.search.SpareCores;
import dev.sheaf.segment.search.TopK;
import dev.sheaf.vector.Metric;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What a check of recall compares a query's hits with. */
class ReferenceTest {
    private static final Shape SHAPE = new Shape(20, Metric.EUCLIDEAN, List.of());

    private final Random random = new Random(1);

    private float[] point() {
        float[] point = new float[SHAPE.dimension()];
        for (int i = 0; i < point.length; i++) {
            point[i] = (float) random.nextGaussian();
        }
        return point;
    }

    private static long missed(List<TopK.Candidate> truth, List<TopK.Candidate> hits) {
        return truth.stream()
                .filter(each -> hits.stream().noneMatch(hit -> hit.row() == each.row()))
                .count();
    }

    @Test
    void aScanMissesNothingAndTheWalkThatStandsInForADearOneMissesLittle(@TempDir Path folder) {
        try (var stored = new StoredSegment(folder, SHAPE, 6_000, GraphEffort.HURRIED, this::point);
                var snapshot = new Snapshot(List.of(stored.whole()), List.of())) {
            long byQueries = 0;
            long byWalks = 0;
            for (int i = 0; i < 200; i++) {
                float[] vector = point();
                List<TopK.Candidate> truth = rank(snapshot, vector, Query.EXACT).nearestFirst();
                Search search = rank(snapshot, vector, 0.8);

                assertThat(missed(truth, search.reference(Integer.MAX_VALUE, 3)))
                        .isZero();
                byQueries += missed(truth, search.nearestFirst());
                byWalks += missed(truth, search.reference(0, 1.5));
            }

            assertThat(byWalks).isBetween(1L, byQueries / 4);
        }
    }

    private static Search rank(Snapshot snapshot, float[] vector, double recall) {
        var query = new Query(vector, 10, Filter.EVERYTHING, recall, false);
        return Search.rank(snapshot, query, SHAPE.metric(), 1, SpareCores.NONE);
    }
}
