package dev.sheaf.catalog;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.filter.Filter;
import dev.sheaf.filter.Metadata;
import dev.sheaf.index.Query;
import dev.sheaf.index.QueryResult;
import dev.sheaf.index.TextQuery;
import dev.sheaf.segment.Shape;
import dev.sheaf.segment.VectorRecord;
import dev.sheaf.storage.objects.MemoryObjectStore;
import dev.sheaf.storage.objects.ObjectStore;
import dev.sheaf.storage.objects.WatchedStore;
import dev.sheaf.text.Language;
import dev.sheaf.text.TextKey;
import dev.sheaf.vector.Metric;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Indexes that are read by ranges, because their one segment is larger than the cache. */
class RangedSearchTest {
    private static final long TINY_CACHE = 128 << 10;
    private static final int QUERIES = 40;

    @TempDir
    Path folder;

    private final WatchedStore watched = new WatchedStore(new MemoryObjectStore());
    private final ObjectStore objects = watched.connection();
    private final Random random = new Random(Long.getLong("sheaf.seed", 3));

    private Store loading() {
        return RemoteCatalog.withWipedDisk(objects, folder, 1L << 30, Store.options(10_000, Store.NEVER, 500));
    }

    /** Nothing has been sealed before, so it ends as one segment. */
    private static void settle(Store store) {
        store.restart(Store.eager());
        store.settle("index");
    }

    private Store cold() {
        return RemoteCatalog.withWipedDisk(objects, folder, TINY_CACHE, Store.eager());
    }

    private Oracle load(Metric metric, int dimension, int rows, Supplier<float[]> vectors) {
        List<VectorRecord> records = IntStream.range(0, rows)
                .mapToObj(row -> new VectorRecord(
                        "k" + row, vectors.get(), Metadata.stored(("{\"n\":" + row % 100 + "}").getBytes(UTF_8))))
                .toList();
        try (Store store = loading()) {
            store.create("index", dimension, metric);
            store.put("index", records);
            settle(store);
        }
        var oracle = new Oracle(metric);
        oracle.put(records);
        return oracle;
    }

    private static double recall(Store store, Oracle oracle, Supplier<float[]> queries, Filter filter, double target) {
        int found = 0;
        for (int i = 0; i < QUERIES; i++) {
            float[] query = queries.get();
            double farthest = oracle.query(query, 10, filter).getLast().distance();
            QueryResult result = store.query("index", query, 10, filter, target);
            assertThat(result.graphWalks()).isZero();
            assertThat(result.hits()).hasSize(10);
            found += (int) result.hits().stream()
                    .filter(hit ->
                            oracle.distance(query, oracle.get(hit.key()).data()) <= farthest * (1 + 1e-4) + 1e-12)
                    .count();
        }
        return found / (10.0 * QUERIES);
    }

    @ParameterizedTest
    @EnumSource(
            value = DataKind.class,
            names = {"DIRECTIONS", "TINY", "HUGE", "OUTLIERS", "FAR_CLUSTERS", "NEAR_DUPLICATES", "ONE_DIMENSION"})
    void keepsTheRecallOfAWalk(DataKind kind) {
        Oracle oracle = load(kind.metric, kind.dimension(), 2_500, () -> kind.next(random));
        try (Store store = cold()) {
            for (Filter filter : List.of(Filter.EVERYTHING, Store.filter("{'n':{'$lt':10}}"))) {
                assertThat(recall(store, oracle, () -> kind.next(random), filter, Query.DEFAULT_RECALL))
                        .isGreaterThanOrEqualTo(Query.DEFAULT_RECALL);
            }
        }
    }

    /** Noise has no near neighbours for sketches to find, so this goes through the codes too. */
    @Test
    void readsLittleOfTheIndexAndAllForAnExactQuery() {
        Supplier<float[]> noise = () -> {
            float[] vector = new float[300];
            IntStream.range(0, vector.length).forEach(i -> vector[i] = (float) random.nextGaussian());
            return vector;
        };
        Oracle oracle = load(Metric.EUCLIDEAN, 300, 6_000, noise);
        try (Store store = cold()) {
            long before = watched.bytesRead();
            store.query("index", oracle.get("k7").data(), 1, Filter.EVERYTHING, Query.DEFAULT_RECALL);
            assertThat(watched.bytesRead() - before)
                    .isLessThan(store.index("index").stats().bytesOnDisk() / 15);

            assertThat(recall(store, oracle, noise, Filter.EVERYTHING, 0.999)).isGreaterThanOrEqualTo(0.995);
            assertThat(recall(store, oracle, noise, Filter.EVERYTHING, Query.EXACT))
                    .isEqualTo(1);
        }
    }

    @Test
    void searchesByWords() {
        var key = new TextKey("body", Language.ENGLISH);
        var workload = new TextWorkload(5, 4_000);
        var rows = new Oracle(Metric.EUCLIDEAN);
        try (Store store = loading()) {
            var shape = new Shape(TextWorkload.DIMENSION, Metric.EUCLIDEAN, List.of("body"));
            store.bucket().createIndex("index", shape, List.of(key), Map.of(), Limits.OSS);
            List<VectorRecord> batch = workload.batch(3_000);
            store.put("index", batch);
            rows.put(batch);
            settle(store);
        }
        try (RemoteCatalog server = RemoteCatalog.open(objects, folder, TINY_CACHE, Store.eager())) {
            VectorIndex index = server.catalog().bucket("bucket").index("index");
            for (int i = 0; i < QUERIES; i++) {
                TextQuery query = workload.query(List.of(key));
                new TextOracle(rows).check(index.search(query, Limits.OSS), query, List.of(key), "query " + i);
            }
            assertThat(server.cache().stats().misses()).isEqualTo(QUERIES);
        }
    }
}
