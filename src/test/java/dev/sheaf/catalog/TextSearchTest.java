package dev.sheaf.catalog;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.sheaf.catalog.TextSearchConfiguration.Status;
import dev.sheaf.error.SheafException;
import dev.sheaf.filter.Filter;
import dev.sheaf.filter.Metadata;
import dev.sheaf.index.EngineOptions;
import dev.sheaf.index.Query;
import dev.sheaf.index.QueryResult;
import dev.sheaf.index.TextHit;
import dev.sheaf.index.TextQuery;
import dev.sheaf.segment.Shape;
import dev.sheaf.segment.VectorRecord;
import dev.sheaf.text.Language;
import dev.sheaf.text.QueryText;
import dev.sheaf.text.TextKey;
import dev.sheaf.vector.Metric;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Searches by words against an oracle, through all that can happen to an index. */
class TextSearchTest {
    private static final TextKey BODY = new TextKey("body", Language.ENGLISH);
    private static final TextKey TITLE = new TextKey("title", Language.NONE);
    private static final EngineOptions UNSEALED = Store.options(10_000, Store.NEVER, 500);

    @TempDir
    Path folder;

    private final Oracle rows = new Oracle(Metric.EUCLIDEAN);
    private final TextOracle oracle = new TextOracle(rows);

    private static void create(Store store, TextKey... keys) {
        var shape = new Shape(TextWorkload.DIMENSION, Metric.EUCLIDEAN, List.of("body"));
        store.bucket().createIndex("index", shape, List.of(keys), Map.of(), Limits.OSS);
    }

    private static List<TextKey> keys(Store store, Status status) {
        return store.index("index").textSearch().stream()
                .filter(each -> each.status() == status)
                .map(TextSearchConfiguration::key)
                .toList();
    }

    private static void awaitBuild(Store store) {
        Store.await("the text build", () -> keys(store, Status.BUILDING).isEmpty());
    }

    private void put(Store store, List<VectorRecord> batch) {
        store.put("index", batch);
        rows.put(batch);
    }

    private void delete(Store store, List<String> keys) {
        store.delete("index", keys);
        rows.delete(keys);
    }

    private void check(Store store, TextWorkload workload, int queries, String context) {
        List<TextKey> keys = keys(store, Status.ACTIVE);
        for (int i = 0; i < queries; i++) {
            TextQuery query = workload.query(keys);
            oracle.check(store.index("index").search(query, Limits.OSS), query, keys, context + ", query " + i);
        }
    }

    @Test
    void agreesWithBruteForceThroughAnyHistory() {
        long seed = Long.getLong("tests.seed", 1);
        var random = new Random(seed);
        var workload = new TextWorkload(seed, 4_000);
        try (var store = new Store(folder, Store.options(700, Store.SOON, 1_500))) {
            create(store, BODY);
            put(store, workload.batch(2_500));
            for (int step = 0; step < 40; step++) {
                switch (random.nextInt(12)) {
                    case 0, 1, 2 -> put(store, workload.batch(1 + random.nextInt(500)));
                    case 3, 4 -> put(store, workload.batch(1 + random.nextInt(5)));
                    case 5, 6 -> delete(store, workload.keys(1 + random.nextInt(5)));
                    case 7 -> delete(store, workload.keys(1 + random.nextInt(400)));
                    case 8 -> store.settle("index");
                    case 9 -> store.restart();
                    default -> toggleTitle(store);
                }
                check(store, workload, 3, "seed " + seed + ", step " + step);
            }
            store.settle("index");
            check(store, workload, 10, "seed " + seed + ", settled");
        }
        assertThat(Store.faults(folder)).isEmpty();
    }

    private static void toggleTitle(Store store) {
        awaitBuild(store);
        if (keys(store, Status.ACTIVE).contains(TITLE)) {
            store.index("index").deleteTextSearch(List.of("title"));
        } else {
            store.index("index").addTextSearch(List.of(TITLE));
        }
    }

    @Test
    void aKeyThatIsAddedBesideWritesAndMergesStaysActive() {
        try (var store = new Store(folder, Store.options(100, Store.SOON, 1 << 20))) {
            create(store);
            VectorIndex index = store.index("index");
            var done = new AtomicBoolean();
            CompletableFuture<Void> writes = CompletableFuture.runAsync(() -> {
                var workload = new TextWorkload(9, 500);
                for (int batch = 0; batch < 400 && !done.get(); batch++) {
                    store.put("index", workload.batch(40));
                }
            });
            try {
                for (int round = 0; round < 15; round++) {
                    index.addTextSearch(List.of(BODY));
                    awaitBuild(store);
                    for (int query = 0; query < 20; query++) {
                        count(index, "word1");
                        assertThat(keys(store, Status.ACTIVE)).containsExactly(BODY);
                    }
                    index.deleteTextSearch(List.of("body"));
                }
            } finally {
                done.set(true);
                writes.join();
            }
        }
    }

    @Test
    void skippingInALargeSegmentLosesNothing() {
        var workload = new TextWorkload(7, 40_000);
        try (var store = new Store(folder, Store.options(30_000, Store.SOON, 1 << 20))) {
            create(store, BODY, TITLE);
            for (int batch = 0; batch < 12; batch++) {
                put(store, workload.batch(1_500));
            }
            store.settle("index");
            delete(store, workload.keys(300));
            check(store, workload, 20, "large");
        }
    }

    @Test
    void fusesTheBestHundredOfEachFilteredRanking() {
        var workload = new TextWorkload(3, 2_000);
        try (var store = new Store(folder, UNSEALED)) {
            create(store, BODY);
            put(store, workload.batch(1_200));
            Filter filter = Store.filter("{'group':{'$lt':50}}");
            float[] vector = workload.vector();
            var texts = List.of(new QueryText("body", "word2 word30"));
            VectorIndex index = store.index("index");
            List<TextHit> byWords = index.search(TextQuery.of(texts, 100, filter), Limits.OSS);
            List<Oracle.Hit> byVector = rows.query(vector, 100, filter);
            var fused = new HashMap<String, Double>();
            for (int rank = 0; rank < 100; rank++) {
                fused.merge(byWords.get(rank).key(), 1.0 / (60 + rank), Double::sum);
                fused.merge(byVector.get(rank).key(), 1.0 / (60 + rank), Double::sum);
            }

            List<TextHit> hits =
                    index.search(new TextQuery(texts, vector, 60, filter, Query.EXACT, true, false), Limits.OSS);

            assertThat(hits.stream().map(TextHit::key))
                    .containsExactlyElementsOf(fused.keySet().stream()
                            .sorted(Comparator.<String>comparingDouble(key -> -fused.get(key))
                                    .thenComparing(Comparator.naturalOrder()))
                            .limit(60)
                            .toList());
            for (TextHit hit : hits) {
                assertThat(hit.fused()).hasValue(fused.get(hit.key()));
                assertThat(hit.metadata()).isEqualTo(rows.get(hit.key()).metadata());
                assertThat(hit.bm25Scores())
                        .isEqualTo(byWords.stream()
                                .filter(each -> each.key().equals(hit.key()))
                                .flatMap(each -> each.bm25Scores().stream())
                                .toList());
                assertThat(hit.distance().orElse(-1))
                        .isCloseTo(
                                byVector.stream()
                                        .filter(each -> each.key().equals(hit.key()))
                                        .mapToDouble(Oracle.Hit::distance)
                                        .findFirst()
                                        .orElse(-1),
                                within(1e-5));
            }
        }
    }

    @Test
    void aBuildRefusesQueriesAndUpdatesThenResumesAfterARestart() {
        var workload = new TextWorkload(5, 3_000);
        try (var store = new Store(folder, Store.eager())) {
            create(store, TITLE);
            put(store, workload.batch(1_200));
            store.settle("index");
            // With all of the disk held in reserve, the build cannot begin.
            store.restart(new EngineOptions(
                    10_000, Store.NEVER, 500, 1 << 20, 1 << 20, 2, 1 << 29, 0, 128, Store.NEVER, 1L << 60));
            VectorIndex index = store.index("index");
            index.addTextSearch(List.of(BODY));

            assertThat(keys(store, Status.BUILDING)).containsExactly(BODY);
            assertThatThrownBy(() -> index.search(workload.query(List.of(BODY)), Limits.OSS))
                    .hasMessageContaining("BUILDING");
            assertThatThrownBy(() -> index.deleteTextSearch(List.of("title"))).hasMessageContaining("BUILDING");
            check(store, workload, 3, "the other key");

            store.restart(UNSEALED);
            awaitBuild(store);
            assertThat(keys(store, Status.ACTIVE)).containsExactly(TITLE, BODY);
            check(store, workload, 5, "built");
            QueryResult near = store.query("index", workload.vector(), 1, Filter.EVERYTHING, 0.5);
            assertThat(near.graphWalks()).as("the graph was kept").isEqualTo(1);
        }
    }

    @Test
    void aFormatOneIndexGainsTextSearch() throws IOException {
        Store.copy(Path.of("src/test/resources/format-1"), folder);
        try (var store = new Store(folder, UNSEALED)) {
            List<VectorRecord> stored = store.list("index");
            rows.put(stored);
            var key = new TextKey("a", Language.NONE);
            store.index("index").addTextSearch(List.of(key));
            awaitBuild(store);

            List<String> texts = stored.stream()
                    .flatMap(row -> key.stringsIn(row.metadata()).stream())
                    .filter(text -> text.matches("\\w.*"))
                    .limit(10)
                    .toList();
            assertThat(texts).hasSize(10);
            for (String text : texts) {
                TextQuery query = TextQuery.of(List.of(new QueryText("a", text)), 10, Filter.EVERYTHING);
                List<TextHit> hits = store.index("index").search(query, Limits.OSS);
                assertThat(hits).isNotEmpty();
                oracle.check(hits, query, List.of(key), text);
            }
            assertThat(Oracle.describe(store.list("index"))).isEqualTo(Oracle.describe(stored));
        }
        assertThat(Store.faults(folder)).isEmpty();
    }

    @Test
    void aKeyThatComesBackInAnotherLanguageIsIndexedAgain() {
        try (var store = new Store(folder, UNSEALED)) {
            create(store, BODY);
            put(store, List.of(new VectorRecord("a", new float[4], Metadata.parse("{\"body\":\"The running dogs\"}"))));
            VectorIndex index = store.index("index");
            assertThat(IntStream.of(count(index, "runs"), count(index, "the"))).containsExactly(1, 0);

            index.deleteTextSearch(List.of("body"));
            assertThatThrownBy(() -> count(index, "runs"))
                    .isInstanceOf(SheafException.class)
                    .hasMessageContaining("not configured");
            index.addTextSearch(List.of(new TextKey("body", Language.NONE)));
            awaitBuild(store);
            assertThat(IntStream.of(count(index, "runs"), count(index, "the"))).containsExactly(0, 1);
        }
    }

    private static int count(VectorIndex index, String words) {
        return index.search(TextQuery.of(List.of(new QueryText("body", words)), 10, Filter.EVERYTHING), Limits.OSS)
                .size();
    }
}
