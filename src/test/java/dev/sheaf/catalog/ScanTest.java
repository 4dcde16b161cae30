package dev.sheaf.catalog;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.filter.Filter;
import dev.sheaf.filter.Metadata;
import dev.sheaf.index.Query;
import dev.sheaf.index.QueryResult;
import dev.sheaf.segment.VectorRecord;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ScanTest {
    /** Past 65,536 rows, sketches take a second chunk and postings a second container. The last block is not full. */
    private static final int ROWS = 80_007;

    @Test
    void aLargeSegmentWithNoGraphGivesTheExactAnswers(@TempDir Path folder) {
        var random = new Random(1);
        DataKind kind = DataKind.PLAIN;
        var oracle = new Oracle(kind.metric);
        List<VectorRecord> vectors = IntStream.range(0, ROWS)
                .mapToObj(row -> new VectorRecord(
                        "key-" + row,
                        kind.next(random),
                        Metadata.parse("{\"third\":%d,\"n\":%d}".formatted(row % 3, random.nextInt(200)))))
                .toList();
        oracle.put(vectors);

        try (var store = new Store(folder, Store.options(ROWS, Store.NEVER, 2 * ROWS))) {
            store.create("index", kind.dimension(), kind.metric);
            store.put("index", vectors);
            store.settle("index");
            assertThat(Store.files(folder, ".seg")).hasSize(1);

            for (Filter filter : List.of(
                    Filter.EVERYTHING,
                    Store.filter("{'third':{'$ne':1}}"),
                    Store.filter("{'n':{'$lt':30}}"),
                    Store.filter("{'n':7}"))) {
                for (int topK : new int[] {1, 10, 100}) {
                    float[] query = kind.next(random);
                    assertThat(store.query("index", query, topK, filter, Query.DEFAULT_RECALL)
                                    .hits())
                            .extracting(QueryResult.Hit::key)
                            .isEqualTo(oracle.query(query, topK, filter).stream()
                                    .map(Oracle.Hit::key)
                                    .toList());
                }
            }
        }
    }
}
