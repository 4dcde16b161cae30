package dev.sheaf.catalog;

import static dev.sheaf.catalog.Oracle.describe;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.auth.Grant;
import dev.sheaf.auth.KeyFolder;
import dev.sheaf.filter.Filter;
import dev.sheaf.index.EngineOptions;
import dev.sheaf.index.QueryResult;
import dev.sheaf.index.TextQuery;
import dev.sheaf.segment.Shape;
import dev.sheaf.segment.VectorRecord;
import dev.sheaf.segment.graph.Graph;
import dev.sheaf.segment.reader.Segment;
import dev.sheaf.server.TestServer;
import dev.sheaf.storage.LmdbFile;
import dev.sheaf.text.Language;
import dev.sheaf.text.TextKey;
import dev.sheaf.vector.Metric;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Opens a stored data folder of each format. Once a format is released, its fixture must never change. */
class FormatFixtureTest {
    private static final TextKey BODY = new TextKey("body", Language.ENGLISH);
    private static final EngineOptions UNSEALED = Store.options(10_000, Store.NEVER, 500);
    private static final int DIMENSION = 20;
    private static final String POLICY = "{\"Version\":\"1\",\"Statement\":[{\"Effect\":\"Allow\","
            + "\"Action\":[\"oss:ListVectors\"],\"Principal\":[\"*\"],\"Resource\":[\"acs:ossvector:*:*:bucket/*\"]}]}";

    /** Leaves a graph with duplicates and dead rows, a segment with no graph, and a log of puts and deletes. */
    static void history(Consumer<List<VectorRecord>> put, Consumer<List<String>> delete, Consumer<Boolean> settle) {
        var workload = new Workload(1, DIMENSION, 4_000);
        for (int batch = 0; batch < 16; batch++) {
            put.accept(workload.batch(200));
        }
        settle.accept(true);
        put.accept(workload.batch(150));
        delete.accept(workload.keys(150));
        settle.accept(false);
        put.accept(workload.batch(100));
        delete.accept(workload.keys(100));
    }

    /** What format 1 could not hold: nested metadata and dates in one index, and searchable text in another. */
    private static void additions(BiConsumer<String, List<VectorRecord>> put, Runnable settle) {
        var nested = new Workload(4, DIMENSION, 400).withDates().withNesting();
        var words = new TextWorkload(5, 400);
        put.accept("nested", nested.batch(200));
        put.accept("words", words.batch(300));
        settle.run();
        put.accept("nested", nested.batch(30));
        put.accept("words", words.batch(30));
    }

    static Path fixture(int format) {
        return Path.of("src/test/resources/format-" + format);
    }

    @Test
    void format2KeepsItsTermsAndTextPostings(@TempDir Path folder) throws IOException {
        Map<String, Oracle> oracles =
                Map.of("nested", new Oracle(Metric.EUCLIDEAN), "words", new Oracle(Metric.EUCLIDEAN));
        additions((index, rows) -> oracles.get(index).put(rows), () -> {});
        Store.copy(fixture(2), folder);
        try (var store = new Store(folder, UNSEALED)) {
            var filters = new Workload(6, DIMENSION, 1).withDates().withNesting();
            var queries = new TextWorkload(7, 1);
            var texts = new TextOracle(oracles.get("words"));
            Store.await(
                    "any rebuild for a new analyzer",
                    () -> store.index("words").textSearch().getFirst().status()
                            == TextSearchConfiguration.Status.ACTIVE);
            for (int i = 0; i < 50; i++) {
                Filter filter = filters.filter();
                assertThat(describe(store.list("nested", filter, 1_000, 1, 0)))
                        .isEqualTo(describe(oracles.get("nested").list(filter)));
                TextQuery query = queries.query(List.of(BODY));
                texts.check(store.index("words").search(query, Limits.OSS), query, List.of(BODY), "query " + i);
            }
        }
    }

    /** So the queries of {@link #assertAgrees} start both ways. */
    @ParameterizedTest
    @ValueSource(ints = {1, 2})
    void onlyTheLaterGraphHasLandmarks(int format) {
        long marked = Store.files(fixture(format), ".seg").stream()
                .filter(path -> {
                    try (LmdbFile file = LmdbFile.open(path)) {
                        Graph graph = Segment.in(file).graph();
                        return graph != null && graph.landmarks() != null;
                    }
                })
                .count();
        assertThat(marked).isEqualTo(format - 1);
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2})
    void opensWholeAndGoesOnWorking(int format, @TempDir Path folder) throws IOException {
        var oracle = new Oracle(Metric.COSINE);
        history(oracle::put, oracle::delete, _ -> {});
        Store.copy(fixture(format), folder);
        assertThat(Store.faults(folder)).isEmpty();

        try (var store = new Store(folder, UNSEALED)) {
            assertThat(store.index("index").shape()).isEqualTo(new Shape(DIMENSION, Metric.COSINE, List.of("text")));
            assertThat(store.list("empty")).isEmpty();
            assertAgrees(store, oracle);

            List<VectorRecord> more = new Workload(3, DIMENSION, 4_000).batch(500);
            store.restart(Store.eager());
            store.put("index", more);
            oracle.put(more);
            store.settle("index");
            assertAgrees(store, oracle);
        }

        try (var server = TestServer.start(folder)) {
            assertKeepsAccess(server, new KeyFolder(folder));
        }
    }

    static void assertKeepsAccess(TestServer server, KeyFolder keys) {
        assertThat(server.client().send("GET", "/bucket/?policy", "").ok().body())
                .isEqualTo(POLICY);
        server.client()
                .anonymous()
                .call("bucket", "listVectors", "{'indexName':'index'}")
                .ok();
        var key = keys.keys(fault -> {
                    throw fault;
                })
                .getFirst();
        var reader = server.client().as(key.id(), key.secret().reveal());
        reader.call("bucket", "getVectors", "{'indexName':'index','keys':['k0']}")
                .ok();
        reader.call("bucket", "deleteVectors", "{'indexName':'index','keys':['k0']}")
                .refused(403, "AccessDenied");
    }

    static void assertAgrees(Store store, Oracle oracle) {
        assertThat(describe(store.list("index"))).isEqualTo(describe(oracle.list(Filter.EVERYTHING)));
        var workload = new Workload(2, DIMENSION, 1);
        long found = 0;
        for (int i = 0; i < 100; i++) {
            Filter filter = workload.filter();
            assertThat(describe(store.list("index", filter, 1_000, 1, 0))).isEqualTo(describe(oracle.list(filter)));
            // Stored codes mean something only while the rotation and the quantizer stay as they were.
            float[] query = workload.vector();
            QueryResult result = store.query("index", query, 10, Filter.EVERYTHING, 0.9);
            List<String> nearest = oracle.query(query, 10, Filter.EVERYTHING).stream()
                    .map(Oracle.Hit::key)
                    .toList();
            assertThat(result.graphWalks()).isEqualTo(1);
            found += result.hits().stream()
                    .filter(hit -> nearest.contains(hit.key()))
                    .count();
        }
        assertThat(found).isGreaterThan(900);
    }

    /** Writes the fixture of a format that has not been released yet. */
    @Test
    @EnabledIfSystemProperty(named = "sheaf.writeFixture", matches = ".+")
    void write() throws IOException {
        Path folder = Path.of(System.getProperty("sheaf.writeFixture"));
        try (var server = TestServer.start(folder)) {
            server.client().createBucket("bucket");
            server.client().send("PUT", "/bucket/?policy", POLICY).ok();
            var grant = new Grant("bucket", server.catalog().bucket("bucket").createdAt(), Grant.Level.READ_ONLY);
            new KeyFolder(folder).create("a made-up key for this test", List.of(grant));
        }
        try (var store = new Store(folder, Store.eager())) {
            store.create("index", DIMENSION, Metric.COSINE, "text");
            store.create("empty", 1, Metric.EUCLIDEAN);
            store.create("nested", DIMENSION, Metric.EUCLIDEAN);
            var shape = new Shape(TextWorkload.DIMENSION, Metric.EUCLIDEAN, List.of("body"));
            store.bucket().createIndex("words", shape, List.of(BODY), Map.of(), Limits.OSS);
            // A restart seals every log, so all that is to stay in one comes after the last.
            additions(store::put, () -> {
                List.of("nested", "words").forEach(store::settle);
                history(batch -> store.put("index", batch), keys -> store.delete("index", keys), again -> {
                    store.settle("index");
                    store.restart(again ? Store.eager() : UNSEALED);
                });
            });
        }
        for (String local : List.of("lock", "ballast", "auth/server.lock")) {
            Files.deleteIfExists(folder.resolve(local));
        }
        assertThat(Store.faults(folder)).isEmpty();
    }
}
