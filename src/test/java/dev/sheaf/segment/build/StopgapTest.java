package dev.sheaf.segment.build;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.segment.Shape;
import dev.sheaf.segment.reader.Segment;
import dev.sheaf.vector.Metric;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class StopgapTest {
    private final Random random = new Random(1);

    /** A graph that was built anew has no wear, and one that was kept has lost its dead rows. */
    @ParameterizedTest
    @CsvSource({"FULL, true", "STOPGAP, false"})
    void aMergeDoesNotBuildOnAStopgap(GraphEffort effort, boolean kept, @TempDir Path folder) {
        try (var segments = new TestSegments(new Shape(3, Metric.EUCLIDEAN, List.of()), folder)) {
            MergeSource rows = segments.batch(
                    1_000, _ -> new float[] {random.nextFloat(), random.nextFloat(), random.nextFloat()});
            Segment first = segments.merge(List.of(rows), effort, Workspace.MEMORY);
            var mostRows = new MergeSource(first, rows.live().without(random.ints(20, 0, 1_000)));

            Segment second = segments.merge(List.of(mostRows), Workspace.MEMORY);

            second.verify();
            first.verify();
            assertThat(second.graph().wear() > 0).isEqualTo(kept);
        }
    }
}
