package dev.sheaf.api.oss;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.server.TestClient;
import dev.sheaf.server.TestClient.Response;
import dev.sheaf.server.TestServer;
import io.vertx.core.json.JsonObject;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executors;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Prefixes, counts, updates and deletes by filter, as they are on the wire. */
class OssManagementTest {
    private static final List<String> KEYS = List.of("doc1", "doc1#a", "doc1#b", "doc1$", "doc2#a");

    private static TestServer server;
    private static int indexes;
    private String index;

    @BeforeAll
    static void start(@TempDir Path data) {
        server = TestServer.start(data, "write-qps=0");
        server.client().createBucket("docs");
    }

    @AfterAll
    static void stop() {
        server.close();
    }

    @BeforeEach
    void fill() {
        index = "idx" + indexes++;
        call("putVectorIndex", "'dimension':2,'metadata':{'nonFilterableMetadataKeys':['text']}")
                .ok();
        String rows = IntStream.range(0, KEYS.size())
                .mapToObj(i ->
                        "{'key':'%s','data':{'float32':[%d,0.1]},'metadata':{'n':%d}}".formatted(KEYS.get(i), i, i))
                .collect(Collectors.joining(","));
        call("putVectors", "'vectors':[" + rows + "]").ok();
    }

    @Test
    void aTokenContinuesOnlyItsOwnPrefix() {
        JsonObject first =
                call("listVectors", "'prefix':'doc1#','maxResults':1").ok().json();
        String token = ",'maxResults':1,'nextToken':'" + first.getString("nextToken") + "'";
        JsonObject last = call("listVectors", "'prefix':'doc1#'" + token).ok().json();
        assertThat(keys(first)).containsExactly("doc1#a");
        assertThat(keys(last)).containsExactly("doc1#b");
        assertThat(last.containsKey("nextToken")).isFalse();
        for (String other : List.of("", "doc1", "doc2#")) {
            call("listVectors", "'prefix':'" + other + "'" + token).refused(400, "InvalidArgument", "another prefix");
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            'prefix':'doc1#'                                         | doc1#a doc1#b
            'prefix':'doc1#','filter':{}                             | doc1#a doc1#b
            'prefix':'doc3'                                          |
            'prefix':'','filter':{'n':{'$gte':3}}                    | doc1$ doc2#a
            'prefix':'doc1','filter':{'n':{'$gte':3}}                | doc1$
            'keys':['doc1','doc1#a','gone']                          | doc1 doc1#a
            'keys':['doc1','doc1#a'],'filter':{'n':4}                |
            'keys':['doc2#a','doc1#a','doc1'],'prefix':'doc1#'       | doc1#a
            """)
    void aDeleteTakesWhatMeetsAllItsConditions(String conditions, String matches) {
        List<String> doomed = matches == null ? List.of() : List.of(matches.split(" "));
        if (!conditions.contains("keys")) {
            assertThat(call("countVectors", conditions).ok().body()).isEqualTo("{\"count\":" + doomed.size() + "}");
            assertThat(keys(call("listVectors", conditions).ok().json())).isEqualTo(doomed);
        }
        Response response = call("deleteVectors", conditions);
        assertThat(response.status()).isEqualTo(204);
        assertThat(response.header("x-sheaf-deleted-count")).isEqualTo(String.valueOf(doomed.size()));
        assertThat(keys(everything()))
                .isEqualTo(KEYS.stream().filter(key -> !doomed.contains(key)).toList());
    }

    @Test
    void s3HonoursTheConditionsToo() {
        String where = "{'vectorBucketName':'docs','indexName':'" + index + "',";
        server.client()
                .send(
                        "POST",
                        "/DeleteVectors",
                        (where + "'keys':['doc1#a','doc1#b'],'filter':{'n':1}}").replace('\'', '"'))
                .ok();
        Response listed =
                server.client().send("POST", "/ListVectors", (where + "'prefix':'doc1#'}").replace('\'', '"'));
        assertThat(keys(listed.ok().json())).containsExactly("doc1#b");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            deleteVectors | 'keys':null                              | keys, a prefix or a filter
            deleteVectors | 'prefix':''                              | keys, a prefix or a filter
            deleteVectors | 'prefix':'','filter':{}                  | keys, a prefix or a filter
            deleteVectors | 'filter':{'$and':[{}]}                   | keys, a prefix or a filter
            deleteVectors | 'filter':{'$or':[{'n':1},{}]}            | keys, a prefix or a filter
            deleteVectors | 'keys':[],'prefix':'doc'                 | at least 1
            deleteVectors | 'prefix':1                               | must be a string
            deleteVectors | 'prefix':'\\ud83d'                       | surrogate
            deleteVectors | 'filter':{'text':{'$ne':'a'}}            | non-filterable
            countVectors  | 'filter':{'text':'a'}                    | non-filterable
            listVectors   | 'prefix':'$LONG'                         | 1,024
            updateVectors | 'vectors':[{'key':'doc1','metadata':{$NULLS}}]                 | limit is 81,920
            updateVectors | 'vectors':[]                             | at least 1
            updateVectors | 'vectors':[$GOOD,$GOOD]                  | more than once
            updateVectors | 'vectors':[$GOOD,{'key':'doc1$'}]        | metadata is missing
            updateVectors | 'vectors':[{'key':'a','metadata':[1]}]   | must be an object
            updateVectors | 'vectors':[{'key':'a','metadata':{},'data':{'float32':[1,2]}}] | use PutVectors
            updateVectors | 'vectors':[$GOOD,{'key':'doc1$','metadata':{'a':'$LONG'}}]     | non-filterable
            updateVectors | 'vectors':[$GOOD,{'key':'doc1$','metadata':{$TEN}}]            | 11 fields
            """)
    void aRefusedRequestChangesNothing(String operation, String fields, String words) {
        JsonObject before = everything();
        String ten = IntStream.range(0, 10).mapToObj(i -> "'f" + i + "':1").collect(Collectors.joining(","));
        String body = fields.replace("$GOOD", "{'key':'doc1','metadata':{'n':9}}")
                .replace("$LONG", "x".repeat(3_000))
                .replace("$TEN", ten)
                .replace(
                        "$NULLS",
                        IntStream.range(0, 9_000)
                                .mapToObj(i -> "'f" + i + "':null")
                                .collect(Collectors.joining(",")));
        call(operation, body).refused(400, "InvalidArgument", words);
        assertThat(everything()).isEqualTo(before);
    }

    @Test
    void anUpdateMergesAndKeepsTheVector() {
        String first =
                "{'key':'z','metadata':{'a':1}},{'key':'doc1$','metadata':{'price':1.50,'loc':{'a':1,'b':[2]}}},{'key':'a','metadata':{}}";
        assertThat(call("updateVectors", "'vectors':[" + first + "]").ok().body())
                .isEqualTo("{\"missingKeys\":[\"z\",\"a\"]}");
        assertThat(call("updateVectors", "'vectors':[{'key':'doc1$','metadata':{'n':null,'loc':{'a':null,'b':[3]}}}]")
                        .ok()
                        .body())
                .isEqualTo("{\"missingKeys\":[]}");

        String read = "'filter':{'loc.b':3},'returnData':true,'returnMetadata':true";
        assertThat(call("listVectors", read).ok().body().replace('"', '\''))
                .isEqualTo(
                        "{'vectors':[{'key':'doc1$','data':{'float32':[3.0,0.1]},'metadata':{'price':1.50,'loc':{'b':[3]}}}]}");
        assertThat(call("countVectors", "'filter':{'n':3}").json().getInteger("count"))
                .isZero();
        assertThat(keys(everything())).isEqualTo(KEYS);
    }

    @Test
    void concurrentUpdatesOfOneKeyLoseNothing() {
        try (var threads = Executors.newFixedThreadPool(8)) {
            IntStream.range(0, 40)
                    .mapToObj(i -> "'vectors':[{'key':'doc1','metadata':{'seen':{'by" + i + "':true}}}]")
                    .map(patch -> CompletableFuture.runAsync(
                            () -> call("updateVectors", patch).ok(), threads))
                    .toList()
                    .forEach(CompletableFuture::join);
        }
        JsonObject metadata =
                everything().getJsonArray("vectors").getJsonObject(0).getJsonObject("metadata");
        assertThat(metadata.getJsonObject("seen").fieldNames()).hasSize(40);
    }

    @Test
    void anUpdateDrawsOnTheWriteCap(@TempDir Path data) {
        try (var capped = TestServer.start(data, "write-qps=1", "write-wait=0s")) {
            TestClient client = capped.client();
            client.createBucket("docs");
            // A slow pair may straddle two seconds.
            for (int attempt = 0; attempt < 50; attempt++) {
                client.createIndex("docs", "idx" + attempt, 1, "euclidean");
                String start = "{'indexName':'idx" + attempt + "','vectors':[{'key':'k',";
                client.call("docs", "putVectors", start + "'data':{'float32':[1]}}]}")
                        .ok();
                Response update = client.call("docs", "updateVectors", start + "'metadata':{'a':1}}]}");
                if (update.status() != 200) {
                    update.refused(429, "QpsLimitExceeded");
                    return;
                }
            }
            throw new AssertionError("The update was never refused.");
        }
    }

    private JsonObject everything() {
        return call("listVectors", "'returnData':true,'returnMetadata':true")
                .ok()
                .json();
    }

    private Response call(String operation, String fields) {
        return server.client().call("docs", operation, "{'indexName':'" + index + "'," + fields + "}");
    }

    private static List<String> keys(JsonObject page) {
        return page.getJsonArray("vectors").stream()
                .map(vector -> ((JsonObject) vector).getString("key"))
                .toList();
    }
}
