package dev.sheaf.index.write;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.catalog.Limits;
import dev.sheaf.filter.Filter;
import dev.sheaf.filter.FilterParser;
import dev.sheaf.filter.Metadata;
import dev.sheaf.index.Query;
import dev.sheaf.index.QueryResult;
import dev.sheaf.index.commit.FileName;
import dev.sheaf.index.commit.IndexFolder;
import dev.sheaf.index.read.Lookups;
import dev.sheaf.index.read.Search;
import dev.sheaf.index.snapshot.LiveSegment;
import dev.sheaf.index.snapshot.Snapshot;
import dev.sheaf.segment.Projection;
import dev.sheaf.segment.Shape;
import dev.sheaf.segment.VectorRecord;
import dev.sheaf.segment.search.SpareCores;
import dev.sheaf.segment.writer.Batch;
import dev.sheaf.storage.local.DataFolder;
import dev.sheaf.storage.local.Disk;
import dev.sheaf.vector.Metric;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SnapshotTest {
    private static final Shape SHAPE = new Shape(1, Metric.EUCLIDEAN, List.of());

    /** One stored batch stands for most of the parts, so the rows are counted and searched but take no disk. */
    @Test
    void aRowPastTwoToTheThirtyFirstIsCountedAndFound(@TempDir Path folder) {
        DataFolder data = DataFolder.take(folder, Disk.LOCAL, Runnable::run);
        var log = new WriteAheadLog(
                new IndexFolder(data.storage(), Path.of("buckets")), new FileName(FileName.Kind.LOG, 1, 1));
        LiveSegment filler = log.append(Batch.put(
                SHAPE,
                List.of(),
                IntStream.range(0, 50_000)
                        .mapToObj(row -> new VectorRecord("filler-" + row, new float[] {row}, Metadata.EMPTY))
                        .toList()));
        var last = new VectorRecord("last", new float[] {-1}, Metadata.parse("{\"wanted\":true}"));
        var parts = new ArrayList<>(Collections.nCopies(43_000, filler));
        parts.add(log.append(Batch.put(SHAPE, List.of(), List.of(last))));
        Filter wanted = FilterParser.parse("{\"wanted\":true}", Limits.OSS.filter());

        try (var snapshot = new Snapshot(parts, List.of(log.file()))) {
            var query = new Query(new float[] {2}, 5, wanted, Query.DEFAULT_RECALL, false);

            assertThat(snapshot.vectorCount()).isEqualTo(2_150_000_001L);
            assertThat(Search.rank(snapshot, query, SHAPE.metric(), 1, SpareCores.NONE)
                            .result(_ -> {})
                            .hits())
                    .containsExactly(new QueryResult.Hit("last", 3, Metadata.EMPTY));
            assertThat(Lookups.get(snapshot, List.of("last"), Projection.KEYS, _ -> {}))
                    .extracting(VectorRecord::key)
                    .containsExactly("last");
        } finally {
            log.file().release();
            data.close();
        }
    }
}
