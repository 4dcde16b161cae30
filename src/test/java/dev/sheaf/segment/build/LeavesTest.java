package dev.sheaf.segment.build;

import static dev.sheaf.segment.build.TestSegments.whole;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.catalog.DataKind;
import dev.sheaf.filter.Filter;
import dev.sheaf.segment.RowSet;
import dev.sheaf.segment.Shape;
import dev.sheaf.segment.graph.RecallCurve;
import dev.sheaf.segment.reader.Segment;
import dev.sheaf.segment.search.GraphWalk;
import dev.sheaf.segment.search.QueryScorer;
import dev.sheaf.segment.search.RowSelection;
import dev.sheaf.segment.search.SegmentSearch;
import dev.sheaf.segment.search.SpareCores;
import dev.sheaf.segment.search.TopK;
import dev.sheaf.vector.CodeRanker;
import dev.sheaf.vector.FullVector;
import dev.sheaf.vector.Metric;
import dev.sheaf.vector.SketchFilter;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Graphs with enough nodes for leaves: built whole, grown, and in partitions. {@code -Dsheaf.fullSize=true} tries all data. */
class LeavesTest {
    private static final int ROWS = 6_000;

    private final Random random = new Random(Long.getLong("sheaf.seed", 1));

    @TempDir
    Path folder;

    static Stream<DataKind> kinds() {
        return Boolean.getBoolean("sheaf.fullSize")
                ? Stream.of(DataKind.values())
                : Stream.of(DataKind.DIRECTIONS, DataKind.OUTLIERS, DataKind.FAR_CLUSTERS, DataKind.NEAR_DUPLICATES);
    }

    @ParameterizedTest
    @MethodSource("kinds")
    void aGraphIsBuiltAndGrown(DataKind kind) {
        try (var segments = new TestSegments(new Shape(kind.dimension(), kind.metric, List.of()), folder)) {
            Segment built = segments.merge(List.of(segments.batch(ROWS, _ -> kind.next(random))), Workspace.MEMORY);
            Segment grown = segments.merge(
                    List.of(whole(built), segments.batch(ROWS - 500, _ -> kind.next(random))), Workspace.MEMORY);

            assertWalksFindTheNearest(built, kind);
            assertWalksFindTheNearest(grown, kind);
        }
    }

    @Test
    void soIsOneInPartitions() {
        DataKind kind = DataKind.PLAIN;
        try (var segments = new TestSegments(new Shape(kind.dimension(), kind.metric, List.of()), folder);
                var workspace = Workspace.onDisk(folder, 2 * ROWS, TestSegments.ON_THIS_THREAD)) {
            assertWalksFindTheNearest(
                    segments.merge(List.of(segments.batch(5 * ROWS / 2, _ -> kind.next(random))), workspace), kind);
        }
    }

    @Test
    void aClusterThatCodesCannotDivideOverfillsNoLeaf() {
        DataKind kind = DataKind.PLAIN;
        float[] centre = kind.next(random);
        try (var segments = new TestSegments(new Shape(kind.dimension(), kind.metric, List.of()), folder)) {
            MergeSource cluster = segments.batch(CodeRanker.MOST_TARGETS + 100, _ -> {
                float[] near = kind.next(random);
                IntStream.range(0, near.length).forEach(i -> near[i] = 3 * centre[i] + near[i] * 1e-5f);
                return near;
            });

            assertWalksFindTheNearest(
                    segments.merge(List.of(cluster, segments.batch(ROWS, _ -> kind.next(random))), Workspace.MEMORY),
                    kind);
        }
    }

    @Test
    void aWalkStartsAtTheNearestLandmarksUnlessSketchesCannotTellThemApart() {
        try (var segments = new TestSegments(new Shape(64, Metric.EUCLIDEAN, List.of()), folder)) {
            // The second half is one tight cluster.
            Segment segment =
                    segments.merge(List.of(segments.batch(ROWS, row -> point(row >= ROWS / 2))), Workspace.MEMORY);
            segment.verify();
            int landmarks = segment.graph().landmarks().count();

            int nearestFirst = 0;
            for (int query = 0; query < 100; query++) {
                QueryScorer scorer = scorer(segment, point(false));
                GraphWalk walk = GraphWalk.enter(segment.graph(), scorer, RecallCurve.NARROWEST);
                double least = IntStream.range(0, landmarks)
                        .mapToDouble(scorer::exactGap)
                        .min()
                        .orElseThrow();
                assertThat(walk.size()).isEqualTo(SketchFilter.BLOCK);
                nearestFirst += scorer.exactGap(walk.node(0)) <= 1.05 * least ? 1 : 0;
            }
            assertThat(nearestFirst).isGreaterThan(85);
            GraphWalk inCluster = GraphWalk.enter(segment.graph(), scorer(segment, point(true)), RecallCurve.NARROWEST);
            assertThat(inCluster.size()).isOne();
            assertThat(inCluster.node(0)).isEqualTo(segment.graph().entry());
        }
    }

    private float[] point(boolean inCluster) {
        float[] point = new float[64];
        IntStream.range(0, point.length)
                .forEach(i -> point[i] = (float) (inCluster ? 2 + random.nextGaussian() / 100 : random.nextGaussian()));
        return point;
    }

    private static QueryScorer scorer(Segment segment, float[] query) {
        return new QueryScorer(
                new FullVector(query, Metric.EUCLIDEAN),
                segment.codes(),
                segment.records().vectors()::address);
    }

    /** A poor graph would still give good answers, by scans. */
    private void assertWalksFindTheNearest(Segment segment, DataKind kind) {
        segment.verify();
        var rows = new RowSelection(segment, RowSet.all(segment.rowCount()), Filter.EVERYTHING);
        int walks = 0;
        long found = 0;
        for (int query = 0; query < 200; query++) {
            var target = new FullVector(kind.next(random), kind.metric);
            var hits = new TopK(10, Comparator.comparingInt(TopK.Candidate::row));
            var truth = new TopK(10, Comparator.comparingInt(TopK.Candidate::row));
            walks += new SegmentSearch(segment, target, rows, 0, hits, SpareCores.NONE)
                            .walk(0.97, 1)
                            .offer()
                    ? 1
                    : 0;
            new SegmentSearch(segment, target, rows, 0, truth, SpareCores.NONE).exact();
            double bound = truth.nearestFirst().getLast().gap() * (1 + 1e-5);
            found += hits.nearestFirst().stream()
                    .filter(hit -> hit.gap() <= bound)
                    .count();
        }
        assertThat(found / 2_000.0).isGreaterThanOrEqualTo(0.96);
        assertThat(walks).isGreaterThan(180);
    }
}
