package dev.sheaf.api.oss;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.server.TestClient;
import dev.sheaf.server.TestServer;
import java.nio.file.Path;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Each default limit holds exactly at its edge, and {@code conf/relaxed.yaml} lifts it. */
class OssLimitsTest {
    private static TestServer strict;
    private static TestServer relaxed;

    record Edge(String name, int limit, String operation, IntFunction<String> body) {
        @Override
        public String toString() {
            return name;
        }
    }

    @BeforeAll
    static void start(@TempDir Path data) {
        strict = TestServer.start(data.resolve("strict"), "write-qps=0");
        relaxed = TestServer.start(data.resolve("relaxed"), Path.of("conf/relaxed.yaml"));
        for (TestServer server : List.of(strict, relaxed)) {
            server.client().createBucket("edges");
            server.client()
                    .call(
                            "edges",
                            "putVectorIndex",
                            "{'indexName':'i','dimension':1,'metadata':{'nonFilterableMetadataKeys':['text']}}")
                    .ok();
        }
    }

    @AfterAll
    static void stop() {
        strict.close();
        relaxed.close();
    }

    static List<Edge> edges() {
        return List.of(
                new Edge("dimension", 4_096, "putVectorIndex", n -> "{'indexName':'d','dimension':" + n + "}"),
                new Edge(
                        "non-filterable keys",
                        10,
                        "putVectorIndex",
                        n -> index("many", repeat(n, i -> "'k" + i + "'"))),
                new Edge("non-filterable name", 63, "putVectorIndex", n -> index("long", "'" + "k".repeat(n) + "'")),
                new Edge("key", 1_024, "putVectors", n -> put(vector("字".repeat(n), ""))),
                new Edge("batch", 500, "putVectors", n -> put(repeat(n, i -> vector("k" + i, "")))),
                new Edge(
                        "metadata",
                        40_960,
                        "putVectors",
                        n -> put(vector("k", "'text': '" + "x".repeat(n - 11) + "'"))),
                new Edge("fields", 10, "putVectors", n -> put(vector("k", repeat(n, i -> "'f" + i + "':1")))),
                new Edge(
                        "filterable field",
                        2_048,
                        "putVectors",
                        n -> put(vector("k", "'f':'é" + "x".repeat(n - 2) + "'"))),
                new Edge(
                        "get",
                        100,
                        "getVectors",
                        n -> "{'indexName':'i','keys':[" + repeat(n, i -> "'" + i + "'") + "]}"),
                new Edge(
                        "delete",
                        500,
                        "deleteVectors",
                        n -> "{'indexName':'i','keys':[" + repeat(n, i -> "'" + i + "'") + "]}"),
                new Edge("page", 1_000, "listVectors", n -> "{'indexName':'i','maxResults':" + n + "}"),
                new Edge("topK", 100, "queryVectors", n -> query(n, "{}")),
                new Edge("filter", 65_536, "queryVectors", n -> query(1, "{'f':'" + "x".repeat(n - 8) + "'}")),
                new Edge(
                        "conditions",
                        1_024,
                        "queryVectors",
                        n -> query(1, "{'f':{'$in':[" + repeat(n, String::valueOf) + "]}}")),
                new Edge("depth", 8, "queryVectors", n -> query(1, "{'$or':[".repeat(n) + "{'f':1}" + "]}".repeat(n))));
    }

    @ParameterizedTest
    @MethodSource("edges")
    void holdsAtItsEdgeUnlessRelaxed(Edge edge) {
        String past = edge.body().apply(edge.limit() + 1);
        TestClient.Response refusal = strict.client().call("edges", edge.operation(), past);
        assertThat(refusal.status()).isEqualTo(400);
        assertThat(refusal.message().replace(",", "")).contains(" " + edge.limit(), " " + (edge.limit() + 1));
        strict.client()
                .call("edges", edge.operation(), edge.body().apply(edge.limit()))
                .ok();
        relaxed.client().call("edges", edge.operation(), past).ok();
    }

    @Test
    void theDeepestFilterThatASettingAllowsGetsPastTheBodyParser() {
        String filter = "{'$or':[".repeat(64) + "{'f':{'$in':[1]}}" + "]}".repeat(64);
        relaxed.client().call("edges", "queryVectors", query(1, filter)).ok();
    }

    @Test
    void countsOfBucketsIndexesAndVectorsAreSettings(@TempDir Path data) {
        try (var server =
                TestServer.start(data, "oss.buckets=1", "oss.indexes-per-bucket=1", "oss.vectors-per-index=2")) {
            TestClient client = server.client();
            client.createBucket("one");
            client.send("PUT", "/two/", "").refused(400, "TooManyBuckets");
            client.createIndex("one", "i", 1, "cosine");
            client.call("one", "putVectorIndex", "{'indexName':'j'}").refused(400, "VectorBucketIndexExceedLimit");
            client.call("one", "putVectors", put(repeat(3, i -> vector("k" + i, ""))))
                    .refused(400, "TooManyVectors");
            client.call("one", "putVectors", put(repeat(2, i -> vector("k" + i, ""))))
                    .ok();
        }
    }

    private static String repeat(int count, IntFunction<String> item) {
        return IntStream.range(0, count).mapToObj(item).collect(joining(","));
    }

    private static String index(String name, String nonFilterable) {
        return "{'indexName':'" + name + "','metadata':{'nonFilterableMetadataKeys':[" + nonFilterable + "]}}";
    }

    private static String vector(String key, String metadata) {
        return "{'key':'" + key + "','data':{'float32':[1]},'metadata':{" + metadata + "}}";
    }

    private static String put(String vectors) {
        return "{'indexName':'i','vectors':[" + vectors + "]}";
    }

    private static String query(int topK, String filter) {
        return "{'indexName':'i','queryVector':{'float32':[1]},'returnMetadata':true,'topK':" + topK + ",'filter':"
                + filter + "}";
    }
}
