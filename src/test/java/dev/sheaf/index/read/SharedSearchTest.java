package dev.sheaf.index.read;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.filter.Filter;
import dev.sheaf.index.Query;
import dev.sheaf.index.QueryResult;
import dev.sheaf.index.snapshot.LiveSegment;
import dev.sheaf.index.snapshot.Snapshot;
import dev.sheaf.segment.Shape;
import dev.sheaf.segment.build.GraphEffort;
import dev.sheaf.segment.search.SpareCores;
import dev.sheaf.vector.Metric;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Queries that are large enough to take spare cores give the answers of one core. */
class SharedSearchTest {
    private static final Shape SHAPE = new Shape(8, Metric.EUCLIDEAN, List.of());

    private final Random random = new Random(1);

    @TempDir
    Path folder;

    /** Whole numbers, so that many gaps tie. */
    private float[] point() {
        float[] point = new float[SHAPE.dimension()];
        IntStream.range(0, point.length).forEach(i -> point[i] = random.nextInt(6));
        return point;
    }

    @ParameterizedTest
    @CsvSource({"360000, 1, NONE", "3000, 80, HURRIED"})
    void inPiecesOfOneScanOrInWalksOfManyGraphs(int rows, int copies, GraphEffort effort) {
        try (var stored = new StoredSegment(folder, SHAPE, rows, effort, this::point)) {
            List<LiveSegment> parts = Stream.generate(() -> stored.whole().withoutRows(random.ints(100, 0, rows)))
                    .limit(copies)
                    .toList();

            try (var snapshot = new Snapshot(parts, List.of())) {
                for (int i = 0; i < 20; i++) {
                    var query = new Query(point(), 30, Filter.EVERYTHING, i % 4 == 0 ? Query.EXACT : 0.9, false);
                    QueryResult alone = Search.rank(snapshot, query, SHAPE.metric(), 1, SpareCores.NONE)
                            .result(_ -> {});

                    assertThat(Search.rank(snapshot, query, SHAPE.metric(), 1, new SpareCores(4))
                                    .result(_ -> {}))
                            .isEqualTo(alone);
                    assertThat(alone.hits()).hasSize(30);
                    assertThat(alone.graphWalks()).isEqualTo(copies > 1 && i % 4 != 0 ? copies : 0);
                }
            }
        }
        assertThat(Thread.getAllStackTraces().keySet())
                .anyMatch(thread -> thread.getName().startsWith("sheaf-search-helper"));
    }
}
