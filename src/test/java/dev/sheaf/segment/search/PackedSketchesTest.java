package dev.sheaf.segment.search;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.catalog.DataKind;
import dev.sheaf.catalog.Limits;
import dev.sheaf.filter.Filter;
import dev.sheaf.filter.FilterParser;
import dev.sheaf.filter.Metadata;
import dev.sheaf.segment.RowSet;
import dev.sheaf.segment.Shape;
import dev.sheaf.segment.build.TestSegments;
import dev.sheaf.segment.build.Workspace;
import dev.sheaf.segment.reader.Segment;
import dev.sheaf.vector.FullVector;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class PackedSketchesTest {
    /** A tenant's rows end in the middle of a block. */
    private static final int ROWS = 7_510;

    private final Random random = new Random(Long.getLong("sheaf.seed", 1));

    private static Filter filter(String json) {
        return FilterParser.parse(json.replace('\'', '"'), Limits.OSS.filter());
    }

    @ParameterizedTest
    @EnumSource(names = {"DIRECTIONS", "OUTLIERS"})
    void aRepeatedValueIsScannedFromACopyWithTheSameHits(DataKind kind, @TempDir Path folder) {
        try (var segments = new TestSegments(new Shape(kind.dimension(), kind.metric, List.of()), folder)) {
            Segment segment = segments.merge(
                    List.of(segments.batch(
                            ROWS,
                            _ -> kind.next(random),
                            row -> Metadata.parse("{\"tenant\":" + row % 5 + ",\"time\":" + row + "}"))),
                    Workspace.MEMORY);
            RowSet all = RowSet.all(ROWS);
            RowSet most = all.without(random.ints(700, 0, ROWS));
            Filter tenant = filter("{'tenant':3}");
            var anchor = segment.matches(tenant).anchor();

            scan(segment, all, tenant, new FullVector(kind.next(random), kind.metric), false);
            assertThat(PackedSketches.cached(anchor)).as("after one use").isNull();

            for (int query = 0; query < 90; query++) {
                Filter filter = query % 3 == 0 ? tenant : filter("{'tenant':3,'time':{'$gte':" + 40 * query + "}}");
                RowSet live = query % 2 == 0 ? all : most;
                var target = new FullVector(kind.next(random), kind.metric);

                assertThat(scan(segment, live, filter, target, false))
                        .hasSize(10)
                        .isEqualTo(scan(segment, live, filter, target, true));
                assertThat(new RowSelection(segment, live, filter)
                                .packed(segment.codes().sketches())
                                .rows())
                        .hasSize(ROWS / 5);
            }
        }
    }

    private static List<TopK.Candidate> scan(
            Segment segment, RowSet live, Filter filter, FullVector target, boolean exact) {
        var hits = new TopK(10, Comparator.comparingInt(TopK.Candidate::row));
        var sweep = new Sweep(segment, target, new RowSelection(segment, live, filter), 0, hits, SpareCores.NONE);
        if (exact) {
            sweep.exact();
        } else {
            sweep.scan((int) (Math.abs(target.coordinate(0)) * 1e6) % ROWS, Scan.BRISK_DEVIATIONS);
        }
        return hits.nearestFirst();
    }
}
