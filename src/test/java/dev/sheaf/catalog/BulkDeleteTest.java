package dev.sheaf.catalog;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.filter.Filter;
import dev.sheaf.filter.Metadata;
import dev.sheaf.index.EngineOptions;
import dev.sheaf.index.Selection;
import dev.sheaf.segment.VectorRecord;
import dev.sheaf.vector.Metric;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Deletes of more rows than go to the log, which are one commit instead. */
class BulkDeleteTest {
    private static final Selection ODD = Selection.of("", Store.filter("{'odd':true}"));

    @TempDir
    Path folder;

    private static List<VectorRecord> rows(int from, int to) {
        return IntStream.range(from, to)
                .mapToObj(i -> new VectorRecord(
                        "k" + i, new float[] {i, i % 7}, Metadata.parse("{\"odd\":" + (i % 2 == 1) + "}")))
                .toList();
    }

    @Test
    void itHoldsOverSegmentsAndTheOpenLogAndSparesWhatIsPutAgain() {
        try (var store = new Store(folder, Store.eager())) {
            store.create("index", 2, Metric.EUCLIDEAN);
            store.put("index", rows(0, 2_000));
            store.settle("index");
            store.restart(Store.options(10_000, Store.NEVER, 500));
            store.put("index", rows(1_500, 3_000));

            assertThat(store.index("index").deleteMatching(ODD, Limits.OSS)).isEqualTo(1_500);
            store.put("index", rows(2_999, 3_000));
            for (EngineOptions options : List.of(Store.options(10_000, Store.NEVER, 500), Store.eager())) {
                store.restart(options);
                assertThat(store.list("index", ODD.filter(), 10, 1, 0))
                        .extracting(VectorRecord::key)
                        .containsExactly("k2999");
                assertThat(store.list("index")).hasSize(1_501);
            }
            store.settle("index");
            assertThat(store.list("index")).hasSize(1_501);
        }
        assertThat(Store.faults(folder)).isEmpty();
    }

    @Test
    void readersSeeAllOfItOrNoneWhileMergesRunAndItsSpaceReturns() {
        try (var store = new Store(folder, Store.options(600, Store.SOON, 400))) {
            store.create("index", 2, Metric.EUCLIDEAN);
            VectorIndex index = store.index("index");
            for (int round = 0; round < 4; round++) {
                store.put("index", rows(0, 3_000));
                var delete = CompletableFuture.supplyAsync(() -> index.deleteMatching(ODD, Limits.OSS));
                while (!delete.isDone()) {
                    assertThat(index.count(ODD, Limits.OSS)).isIn(0L, 1_500L);
                }
                assertThat(delete.join()).isEqualTo(1_500);
            }
            store.settle("index");
            assertThat(index.count(ODD, Limits.OSS)).isZero();

            assertThat(index.deleteMatching(Selection.of("k", Filter.EVERYTHING), Limits.OSS))
                    .isEqualTo(1_500);
            store.settle("index");
            assertThat(index.stats().segmentCount()).isZero();
        }
    }
}
