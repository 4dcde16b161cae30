package dev.sheaf.api.operations;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.sheaf.server.Await;
import dev.sheaf.server.TestClient;
import dev.sheaf.server.TestClient.Response;
import dev.sheaf.server.TestServer;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Full-text search on the wire, through both APIs. */
class TextApiTest {
    private static final String LENTILS = "'queryTexts':[{'metadataKey':'method','text':'a lentil'}]";
    private static final String ROWS = """
            'vectors':[
             {'key':'dal','data':{'float32':[0,3]},'metadata':{'method':'Simmer the <b>lentils</b>','doc':{'title':'臺灣的電腦'}}},
             {'key':'rice','data':{'float32':[0,4]},'metadata':{'method':['Rinse',7]}},
             {'key':'none','data':{'float32':[0,5]},'metadata':{'method':7}}]""";

    private static TestServer server;

    @BeforeAll
    static void start(@TempDir Path data) {
        server = TestServer.start(data, "write-qps=0");
        create(server.client());
    }

    @AfterAll
    static void stop() {
        server.close();
    }

    private static void create(TestClient client) {
        client.createBucket("pantry");
        String keys = "[{'metadataKey':'method','language':'en'},{'metadataKey':'doc.title','status':'BUILDING'}]";
        oss(client, "putVectorIndex", "'dimension':2,'metadata':{'textSearchConfigurations':" + keys + "}")
                .ok();
        oss(client, "putVectors", ROWS).ok();
    }

    private static Response oss(TestClient client, String operation, String fields) {
        return client.call("pantry", operation, "{'indexName':'recipes'," + fields + "}");
    }

    private static Response s3(TestClient client, String operation, String fields) {
        String body = "{'vectorBucketName':'pantry','indexName':'recipes'," + fields + "}";
        return client.send("POST", "/" + operation, body.replace('\'', '"'));
    }

    private static JsonArray json(String array) {
        return new JsonArray(array.replace('\'', '"'));
    }

    @Test
    void bothApisDescribeTheKeys() {
        JsonArray expected = json(
                "[{'metadataKey':'method','language':'en','status':'ACTIVE'},{'metadataKey':'doc.title','status':'ACTIVE'}]");
        JsonObject viaOss =
                oss(server.client(), "getVectorIndex", "'x':0").ok().json().getJsonObject("index");
        JsonObject viaS3 = s3(server.client(), "GetIndex", "'x':0").ok().json().getJsonObject("index");
        assertThat(viaOss.getJsonObject("metadata").getJsonArray("textSearchConfigurations"))
                .isEqualTo(expected);
        assertThat(viaS3.getJsonObject("metadataConfiguration"))
                .isEqualTo(JsonObject.of("textSearchConfigurations", expected));
    }

    @Test
    void aQueryByWordsHasScoresAndHighlightsButNoDistance() {
        String flags = ",'topK':5,'returnScores':true,'returnDistance':true,'returnHighlights':true";
        JsonArray hits = oss(server.client(), "queryVectors", LENTILS + flags)
                .ok()
                .json()
                .getJsonArray("vectors");
        assertThat(hits).hasSize(1);
        JsonObject hit = hits.getJsonObject(0);
        assertThat(hit.fieldNames()).containsExactly("key", "scores", "highlights");
        assertThat(hit.getJsonObject("scores").fieldNames()).containsExactly("bm25Scores");
        // Two rows have terms, four and one of them.
        assertThat(hit.getJsonObject("scores")
                        .getJsonArray("bm25Scores")
                        .getJsonObject(0)
                        .getDouble("score"))
                .isCloseTo(Math.log(2) / (1 + 1.2 * (0.25 + 0.75 * 4 / 2.5)), within(1e-6));
        assertThat(hit.getJsonArray("highlights"))
                .isEqualTo(json("[{'metadataKey':'method','parts':['Simmer the <b>','lentils','</b>']}]"));
    }

    @Test
    void aHybridQueryOnS3SquaresItsDistances() {
        String query =
                "'queryTexts':[{'metadataKey':'doc.title','text':'電腦'}],'queryVector':{'float32':[0,0]},'topK':2";
        JsonObject reply = s3(server.client(), "QueryVectors", query + ",'returnScores':true")
                .ok()
                .json();
        assertThat(reply.getString("distanceMetric")).isEqualTo("euclidean");
        JsonObject first = reply.getJsonArray("vectors").getJsonObject(0).getJsonObject("scores");
        assertThat(first.getFloat("fused")).isEqualTo(2f / 60);
        assertThat(first.getFloat("vectorDistance")).isEqualTo(9);
        assertThat(reply.getJsonArray("vectors").getJsonObject(1).encode())
                .isEqualTo("{\"key\":\"rice\",\"scores\":{\"fused\":" + 1f / 61 + ",\"vectorDistance\":16.0}}");
        assertThat(s3(server.client(), "QueryVectors", query).ok().body()).doesNotContain("scores");
    }

    @Test
    void scoresAreAllowedWithoutWordsAndStopWordsMatchNothing() {
        assertThat(s3(server.client(), "QueryVectors", "'queryVector':{'float32':[0,0]},'topK':1,'returnScores':true")
                        .ok()
                        .body())
                .startsWith("{\"vectors\":[{\"key\":\"dal\"}]");
        assertThat(s3(server.client(), "QueryVectors", LENTILS.replace("a lentil", "the *") + ",'topK':1")
                        .ok()
                        .body())
                .startsWith("{\"vectors\":[]");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            Query  | 'topK':1                                                                 | send queryTexts
            Query  | 'topK':1,'queryTexts':[]                                                 | from 1 to 10
            Query  | 'topK':1,'queryTexts':[{'metadataKey':'other','text':'a'}]               | or search 'method'
            Query  | 'topK':1,'queryTexts':[{'metadataKey':'method','text':''}]               | 1 to 1,024
            Query  | 'topK':1,'queryTexts':[{'metadataKey':'method','text':'$LONG'}]          | 1,025 characters
            Query  | 'topK':1,'queryTexts':[$TEXT,$TEXT]                                      | appears twice
            Query  | 'topK':1,'queryTexts':[$TEXT],'queryVector':{'float32':[1]}              | dimension
            Query  | 'topK':1,'queryText':'a','queryVector':{'float32':[1,2]}                 | 'queryTexts'
            Update | 'x':0                                                                    | neither
            Update | 'add':{},'delete':{$KEYS:[{'metadataKey':'method'}]}                     | both
            Update | 'add':{$KEYS:[{'metadataKey':'method'}]}                                 | already configured
            Update | 'add':{$KEYS:[{'metadataKey':'a'},{'metadataKey':'a','language':'fr'}]}  | appears twice
            Update | 'add':{$KEYS:[{'metadataKey':'a','language':'ru'}]}                      | 'ja'
            Update | 'add':{$KEYS:[$NINE]}                                                    | 11 text search keys
            Update | 'delete':{$KEYS:[{'metadataKey':'other'}]}                               | not configured
            """)
    void badInputNamesItsCauseOnBothApis(String kind, String template, String cause) {
        String fields = template.replace("$LONG", "😀".repeat(1_025))
                .replace("$TEXT", "{'metadataKey':'method','text':'a'}")
                .replace("$KEYS", "'textSearchConfigurations'")
                .replace(
                        "$NINE",
                        "123456789".replaceAll("\\d", ",{'metadataKey':'$0'}").substring(1));
        boolean query = kind.equals("Query");
        oss(server.client(), query ? "queryVectors" : "updateMetadataConfiguration", fields)
                .refused(400, "InvalidArgument", cause);
        Response response = s3(server.client(), query ? "QueryVectors" : "UpdateMetadataConfiguration", fields);
        assertThat(response.header("x-amzn-errortype")).isEqualTo("ValidationException");
        assertThat(response.body()).contains(cause).doesNotContain("😀");
    }

    @ParameterizedTest
    @ValueSource(strings = {"oss", "s3vectors"})
    void wordsNeedTheRightToGetVectors(String service) {
        String policy = "{'Statement':{'Effect':'Allow','Principal':'*','Action':[%s],'Resource':'*'}}";
        String mayQuery = "'" + service + ":QueryVectors'";
        TestClient anyone = server.client().anonymous();

        server.client()
                .send("PUT", "/pantry/?policy", policy.formatted(mayQuery).replace('\'', '"'))
                .ok();
        oss(anyone, "queryVectors", "'topK':1,'queryVector':{'float32':[1,2]}").ok();
        oss(anyone, "queryVectors", "'topK':1," + LENTILS).refused(403, "AccessDenied");
        assertThat(s3(anyone, "QueryVectors", "'topK':1," + LENTILS).status()).isEqualTo(403);

        String both = policy.formatted(mayQuery + ",'" + service + ":GetVectors'");
        server.client().send("PUT", "/pantry/?policy", both.replace('\'', '"')).ok();
        oss(anyone, "queryVectors", "'topK':1," + LENTILS).ok();
        s3(anyone, "QueryVectors", "'topK':1," + LENTILS).ok();
    }

    @Test
    void anUpdateDuringABuildIsAConflict(@TempDir Path data) {
        try (var first = TestServer.start(data, "engine.seal-delay=10ms")) {
            create(first.client());
            Await.until(
                    "it settles",
                    () -> first.catalog()
                            .bucket("pantry")
                            .index("recipes")
                            .stats()
                            .settled());
        }
        // With all of the disk held in reserve, the build cannot begin.
        try (var full = TestServer.start(data, "engine.disk-reserve=1000000GB")) {
            String add = "'add':{'textSearchConfigurations':[{'metadataKey':'more'}]}";
            assertThat(s3(full.client(), "UpdateMetadataConfiguration", add)
                            .ok()
                            .json()
                            .getString("indexArn"))
                    .endsWith("/index/recipes");
            assertThat(s3(full.client(), "GetIndex", "'x':0").body()).contains("\"more\",\"status\":\"BUILDING\"");
            assertThat(s3(full.client(), "UpdateMetadataConfiguration", "'add':{}")
                            .header("x-amzn-errortype"))
                    .isEqualTo("ConflictException");
            oss(full.client(), "updateMetadataConfiguration", add).refused(409, "VectorIndexBuilding");
            oss(full.client(), "queryVectors", "'topK':1," + LENTILS.replace("method", "more"))
                    .refused(400, "InvalidArgument", "BUILDING");
        }
    }
}
