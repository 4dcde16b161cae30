package dev.sheaf.reliability;

import static dev.sheaf.reliability.Remote.keys;
import static dev.sheaf.reliability.Remote.vector;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.catalog.Store;
import dev.sheaf.server.TestClient;
import dev.sheaf.server.TestServer;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

/** Kinds of input that have broken other vector stores, each at every stage of a row's life. */
@ParameterizedClass
@EnumSource(HardInputsTest.Stage.class)
class HardInputsTest {
    enum Stage {
        UNINDEXED,
        REPLAYED,
        SEALED,
        RESTARTED
    }

    private static final float[] ORIGIN = {0, 0, 0};

    @Parameter
    Stage stage;

    @TempDir
    Path folder;

    private TestServer server;
    private Remote index;

    @BeforeEach
    void start() {
        open();
        server.client().createBucket("bucket");
        index.create(3, "euclidean");
    }

    @AfterEach
    void stop() {
        server.close();
    }

    private boolean seals() {
        return stage == Stage.SEALED || stage == Stage.RESTARTED;
    }

    private void open() {
        server = TestServer.start(
                folder, "write-qps=0", "engine.graph-rows=500", "engine.seal-delay=" + (seals() ? "20ms" : "1h"));
        index = new Remote(server.client(), "index");
    }

    /** Brings all that has been written to this run's stage. */
    private void age() {
        if (seals()) {
            index.settle();
            assertThat(index.stats().getLong("unindexedCount")).isZero();
        }
        if (stage == Stage.REPLAYED || stage == Stage.RESTARTED) {
            server.close();
            open();
        }
    }

    /** Row {@code i} lies at distance {@code i} from the origin, on a spiral. */
    private static List<JsonObject> spiral(int count) {
        return IntStream.range(0, count)
                .mapToObj(i -> vector(
                        "row" + i,
                        new float[] {(float) (i * Math.cos(i)), (float) (i * Math.sin(i)), 0},
                        new JsonObject()
                                .put("i", i)
                                .put("cent", i % 100)
                                .put("user", "u" + i % 2)
                                .put("agent", "a" + i % 3)))
                .toList();
    }

    private static List<String> rows(int first, int step, int count) {
        return IntStream.range(0, count)
                .mapToObj(i -> "row" + (first + i * step))
                .toList();
    }

    @Test
    void filtersThatMatchFewFarOrNoRowsAndDeletedNeighbours() {
        index.put(spiral(10_000).subList(0, 9_999));
        age();

        assertThat(keys(index.query(ORIGIN, 100, "{'cent':7}"))).isEqualTo(rows(7, 100, 100));
        assertThat(keys(index.query(ORIGIN, 10, "{'i':{'$gte':4000}}"))).isEqualTo(rows(4_000, 1, 10));
        assertThat(keys(index.query(ORIGIN, 10, "{'i':{'$gte':9996}}"))).isEqualTo(rows(9_996, 1, 3));
        for (String nothing : List.of("{'cent':100}", "{'cent':'7'}", "{'unknown':1}", "{'i':{'$gt':5,'$lt':5}}")) {
            assertThat(index.query(ORIGIN, 10, nothing)).as(nothing).isEmpty();
        }
        assertThat(keys(index.query(ORIGIN, 10, "{'user':'u1','agent':'a1'}"))).isEqualTo(rows(1, 6, 10));

        index.delete(rows(0, 1, 10));
        age();
        assertThat(keys(index.query(ORIGIN, 10, "{}"))).isEqualTo(rows(10, 1, 10));
    }

    @Test
    void distantVectorsAreFoundAmongIdenticalOnesAndAfterThem() {
        List<JsonObject> identical = IntStream.range(0, 1_000)
                .mapToObj(i -> vector("same" + i, 1, 1, 1))
                .toList();
        index.put(identical);
        index.put(IntStream.range(0, 100)
                .mapToObj(i -> vector("far" + i, 500 + i, i % 7, 0))
                .toList());
        age();
        assertEachDistantVectorIsFound();
        assertThat(keys(index.query(ORIGIN, 3, "{}"))).containsExactly("same0", "same1", "same10");

        index.delete(keys(identical));
        age();
        assertEachDistantVectorIsFound();
    }

    private void assertEachDistantVectorIsFound() {
        for (int i = 0; i < 100; i += 3) {
            assertThat(keys(index.query(new float[] {500 + i, i % 7, 0}, 1, "{}")))
                    .containsExactly("far" + i);
        }
    }

    @Test
    void aKeyOverwrittenAThousandTimesIsOneVector() {
        for (int i = 1; i <= 1_000; i++) {
            index.put(List.of(vector("key", new float[] {i, 0, 0}, new JsonObject().put("field" + i % 2, i))));
        }
        age();

        assertThat(index.query(ORIGIN, 10, "{}")).singleElement().satisfies(hit -> {
            assertThat(hit.getDouble("distance")).isEqualTo(1_000);
            assertThat(hit.getJsonObject("metadata").encode()).isEqualTo("{\"field0\":1000}");
        });
        assertThat(index.query(ORIGIN, 10, "{'field1':{'$exists':true}}")).isEmpty();
    }

    @Test
    void aBadVectorOrFieldRefusesItsWholeBatch() {
        index.call("deleteVectorIndex", new JsonObject()).ok();
        index.create(3, "cosine").put(List.of(vector("kept", 1, 2, 3)));
        age();
        String batch = "{'indexName':'index','vectors':[{'key':'kept','data':{'float32':[9,9,9]}},"
                + "{'key':'culprit','data':{'float32':%s},'metadata':{'text':'%s'}}]}";

        for (String data : List.of("[0,0,0]", "[-0.0,0,0]", "[1e-46,0,0]", "[1e39,0,0]", "[1,-1e39,0]", "[1,2]")) {
            server.client()
                    .call("bucket", "putVectors", batch.formatted(data, ""))
                    .refused(400, "InvalidArgument", "culprit");
        }
        server.client()
                .call("bucket", "putVectors", batch.formatted("[1,1,1]", "x".repeat(3_000)))
                .refused(400, "InvalidArgument", "culprit", "non-filterable");
        age();

        assertThat(index.list(10))
                .singleElement()
                .satisfies(kept -> assertThat(kept.getJsonObject("data")
                                .getJsonArray("float32")
                                .getFloat(0))
                        .isEqualTo(1));
    }

    @Test
    void anyKeyIsStoredAndListedInOrder() {
        String stem = "\u5411".repeat(1_023);
        List<String> inOrder = List.of(
                "<b>",
                "=1+1",
                "a",
                "a\0",
                "a\0b",
                "a b",
                "a/../b",
                stem + "\u4e00",
                stem + "\u4e8c",
                "\uff5e",
                "\ud83d\ude00");
        index.put(inOrder.reversed().stream().map(key -> vector(key, 1, 2, 3)).toList());
        age();

        assertThat(keys(index.list(1))).isEqualTo(inOrder);
        assertThat(keys(index.query(ORIGIN, 100, "{}"))).isEqualTo(inOrder);
        assertThat(keys(Remote.vectors(index.call("getVectors", new JsonObject().put("keys", new JsonArray(inOrder)))
                        .json())))
                .isEqualTo(inOrder);
    }

    @Test
    void metadataNumbersKeepTheirValue() {
        String metadata = "{'big':9007199254740993,'price':1.50,'tiny':1E-400,'list':[-0.0,12345678901234567890123]}";
        TestClient client = server.client();
        client.call(
                        "bucket",
                        "putVectors",
                        "{'indexName':'index','vectors':[{'key':'k','data':{'float32':[1,2,3]},'metadata':" + metadata
                                + "}]}")
                .ok();
        age();

        assertThat(server.client()
                        .call("bucket", "getVectors", "{'indexName':'index','keys':['k'],'returnMetadata':true}")
                        .body())
                .contains(metadata.replace('\'', '"'));
        assertThat(index.query(ORIGIN, 1, "{'big':9007199254740993,'price':1.5}"))
                .hasSize(1);
        assertThat(index.query(ORIGIN, 1, "{'big':9007199254740992}")).isEmpty();
    }

    @Test
    void deletingEachPageBeforeTheNextListsEveryKeyOnce() {
        index.put(spiral(1_050));
        age();
        var listed = new ArrayList<String>();

        for (String token = ""; token != null; ) {
            JsonObject page = index.page(100, token);
            listed.addAll(keys(Remote.vectors(page)));
            index.delete(keys(Remote.vectors(page)));
            token = page.getString("nextToken");
        }

        assertThat(listed).isEqualTo(rows(0, 1, 1_050).stream().sorted().toList());
        assertThat(index.list(100)).isEmpty();
    }

    @Test
    void anIndexDeletedDuringQueriesAndAMergeLeavesNothingToItsSuccessor() {
        index.put(spiral(1_000));
        age();
        var stop = new AtomicBoolean();
        JsonObject query =
                new JsonObject().put("queryVector", Remote.floats(ORIGIN)).put("topK", 5);
        CompletableFuture<Void> queries = CompletableFuture.runAsync(
                () -> {
                    while (!stop.get()) {
                        assertThat(index.call("queryVectors", query.copy()).status())
                                .isIn(200, 404);
                    }
                },
                work -> Thread.ofPlatform().start(work));

        // A full head is sealed and merged at every stage.
        index.put(spiral(10_000));
        Store.await("a merge", () -> {
            var stats = server.catalog().stats();
            return (stats.seals() > 0 && stats.runningJobs() > 0)
                    || index.stats().getBoolean("settled");
        });
        index.call("deleteVectorIndex", new JsonObject()).ok();
        index.create(3, "euclidean");
        Store.await("the merge to stop", () -> server.catalog().stats().runningJobs() == 0);
        stop.set(true);
        queries.join();
        assertThat(server.catalog().stats().failedJobs()).isZero();
        age();

        assertThat(index.list(10)).isEmpty();
        assertThat(Store.files(folder, ".seg")).isEmpty();
    }
}
