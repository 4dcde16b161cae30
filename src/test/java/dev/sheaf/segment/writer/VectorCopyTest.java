package dev.sheaf.segment.writer;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.segment.Projection;
import dev.sheaf.segment.Shape;
import dev.sheaf.segment.VectorRecord;
import dev.sheaf.segment.build.TestSegments;
import dev.sheaf.segment.build.Workspace;
import dev.sheaf.segment.reader.Segment;
import dev.sheaf.vector.Metric;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class VectorCopyTest {
    /** A window holds 128 of these. */
    private static final int DIMENSION = 4_096;

    @ParameterizedTest
    @ValueSource(ints = {127, 128, 129, 256, 390})
    void eachKeyKeepsItsVectorWhereverTheWindowsEnd(int rows, @TempDir Path folder) {
        try (var segments = new TestSegments(new Shape(DIMENSION, Metric.EUCLIDEAN, List.of()), folder)) {
            Segment segment = segments.merge(List.of(segments.batch(rows, VectorCopyTest::vector)), Workspace.MEMORY);

            segment.verify();
            assertThat(segment.rowCount()).isEqualTo(rows);
            for (int row = 0; row < rows; row++) {
                VectorRecord record = segment.records().copy(row, new Projection(true, false));
                assertThat(record.data())
                        .isEqualTo(vector(Integer.parseInt(record.key().substring("key-".length()))));
            }
        }
    }

    private static float[] vector(int number) {
        var random = new Random(number);
        float[] vector = new float[DIMENSION];
        for (int i = 0; i < DIMENSION; i++) {
            vector[i] = random.nextFloat();
        }
        return vector;
    }
}
