package dev.sheaf.api.oss;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.server.TestClient;
import dev.sheaf.server.TestServer;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.net.http.HttpRequest.BodyPublishers;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What bodies may hold, what comes back, and what a person is told about a wrong one. */
class OssBodiesTest {
    private static TestServer server;
    private static TestClient client;

    @BeforeAll
    static void start(@TempDir Path data) {
        server = TestServer.start(data, "demo=true", "write-qps=0");
        client = server.client();
    }

    @AfterAll
    static void stop() {
        server.close();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            queryVectors | 'topK':1 | queryVector is missing, but is required. Write a vector as
            queryVectors | 'topK':1,'queryVector':[1,2,3] | queryVector is an array of 3 items, but must be an object
            queryVectors | 'topK':1,'queryVector':{'float32':{'0':1}} | queryVector.float32 is an object, but must be an array
            queryVectors | 'topK':1,'queryVector':{'float32':[[1,2,3]]} | queryVector.float32[0] is nested, but must be a number
            queryVectors | 'topK':1,'queryVector':{'float32':[1,null,3]} | queryVector.float32[1] is null, but must be a number
            queryVectors | 'topK':1,'queryVector':{'float32':[1,2]} | has dimension 2, but the index has dimension 3
            queryVectors | 'topK':'5',QUERY | topK is the string '5', but must be a whole number
            queryVectors | 'topK':1.5,QUERY | topK is 1.5, but must be a whole number
            queryVectors | 'topK':4294967297,QUERY | topK is 4294967297, which is far out of range
            queryVectors | 'topK':1e999,QUERY | topK is '1e999', which is not a finite number
            queryVectors | 'topK':1,'exact':1,QUERY | exact is 1, but must be true or false
            queryVectors | 'topK':1,'targetRecall':1,QUERY | targetRecall is 1, but must be from 0.5 to 0.999
            queryVectors | 'topK':1,'targetRecall':0.4,QUERY | targetRecall is 0.4, but must be from 0.5 to 0.999
            queryVectors | 'topK':1,'filter':'{}',QUERY | filter is the string '{}', but must be an object
            queryVectors | 'topK':1,'filter':{'a':{'$like':'b'}},QUERY | Invalid filter: '$like'
            putVectors | 'vectors':[] | vectors is an array of 0 items, but must have at least 1 item
            putVectors | 'vectors':[null] | vectors[0] is null, but must be an object
            putVectors | 'vectors':[{'key':7,DATA}] | vectors[0].key is 7, but must be a string
            putVectors | 'vectors':[{'key':'a',DATA},{'key':'b'}] | vectors[1].data is missing, but is required (in the vector with key 'b')
            putVectors | 'vectors':[{'key':'a',DATA,'metadata':[]}] | vectors[0].metadata is an array of 0 items (in the vector with key 'a')
            putVectors | 'vectors':[{'key':'a',DATA,'metadata':{'x':NaN}}] | vectors[0].metadata.x is 'NaN', which is not a finite number
            putVectors | 'vectors':[{'key':'a',DATA,'metadata':{'x':{'y':1,'y':2}}}] | the field 'x.y' appears twice
            putVectors | 'vectors':[{'key':'a','data':{'float32':[1,NaN,3]}}] | key 'a' (vectors[0]): its data has NaN at position 1
            putVectors | 'vectors':[{'key':'a','data':{'float32':[1e39,2,3]}}] | key 'a' (vectors[0]): its data has Infinity
            putVectors | 'vectors':[{'key':'a',DATA},{'key':'a',DATA}] | 'a' appears more than once
            getVectors | 'keys':'a' | keys is the string 'a', but must be an array
            getVectors | 'keys':['a',''] | keys[1] is an empty string, but must have at least 1 character
            listVectors | 'segmentCount':17 | segmentCount is 17, but must be from 0 to 16
            listVectors | 'segmentCount':2,'segmentIndex':2 | segmentIndex is 2, but segmentCount is 2
            listVectors | 'nextToken':'made-up-token' | nextToken 'made-up-token' did not come from this server
            listVectorIndexes | 'maxResults':501 | maxResults is 501, but must be from 0 to 500
            """)
    void namesTheFieldTheFindingAndWhatIsAllowed(String operation, String fields, String message) {
        String body = fields.replace("QUERY", "'queryVector':{'float32':[1,2,3]}")
                .replace("DATA", "'data':{'float32':[1,2,3]}");
        client.call("demo", operation, "{'indexName':'colors'," + body + "}").refused(400, "InvalidArgument", message);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            'indexName':'my-index' | indexName is the string 'my-index', but does not have the allowed form. A new index's name
            'indexName':'a\\n' | indexName is the string 'a\\u000a'
            'indexName':'a','distanceMetric':'dot' | distanceMetric is the string 'dot', but must be 'euclidean' or 'cosine'
            'indexName':'a','mode':'fusion','schemaConfiguration':{'fields':[]} | mode is the string 'fusion', but must be 'standard'. Sheaf has no Fusion
            'indexName':'a','schemaConfiguration':{'fields':[]} | schemaConfiguration is an object, but that is not allowed here. It defines a Fusion index
            'indexName':'a','dimensions':3 | Write 'dimension' instead
            'indexName':'a','dataType':'int8' | dataType is the string 'int8', but must be 'float32'
            'indexName':'a','metadata':{'nonFilterableMetadataKeys':['1st']} | metadata.nonFilterableMetadataKeys[0] is the string '1st'
            """)
    void refusesABadIndexDefinition(String fields, String message) {
        client.call("demo", "putVectorIndex", "{" + fields + "}").refused(400, "VectorIndexParameterInvalid", message);
    }

    @Test
    void namesTheFirstOfThousandsOfFaults() {
        client.call(
                        "demo",
                        "deleteVectors",
                        "{'keys':[" + "'k',".repeat(700) + "0,".repeat(9_000) + "0],'indexName':'colors'}")
                .refused(400, "InvalidArgument", "keys[700] is 0, but must be a string");
    }

    @Test
    void refusesWhatIsNotOneJsonObject() {
        for (String body :
                List.of("{'a':", "[]", "{} {}", "{'a':1,'a':2}", "{a:1}", "{'vectors':[{'metadata':{'a':[")) {
            client.call("demo", "putVectors", body).refused(400, "MalformedJson");
        }
        client.send("POST", "/demo/?listVectorIndexes", BodyPublishers.ofString("{}", StandardCharsets.UTF_16))
                .refused(400, "MalformedJson", "UTF-16");
    }

    @Test
    void refusesDeepAndWideBodies() {
        for (String start : List.of("{'a':", "{'filter':{'a':")) {
            client.call("demo", "queryVectors", start + "[".repeat(100_000)).refused(400, "InvalidArgument", "nested");
        }
        client.call("demo", "getVectors", "{'keys':[" + "{},".repeat(100_000) + "{}]}")
                .refused(400, "InvalidArgument", "more than 14,000 values");
        client.call("demo", "queryVectors", "{'queryVector':{'float32':[" + "0,".repeat(65_536) + "0]}}")
                .refused(400, "InvalidArgument", "more than 65,536 numbers");
    }

    @Test
    void returnsDataAndMetadataExactlyAsWritten() {
        client.createIndex("demo", "exact", 5, "cosine");
        String vector = """
                {"key":"k","data":{"float32":[0.1,-0.0,1.0E-7,3.4028235E38,1.4E-45]},\
                "metadata":{"big":9007199254740993,"price":1.50,"text":"😀 \\"é\\"","all":[true,1e3,"x"]}}""";
        client.send("POST", "/demo/?putVectors", "{\"vectors\":[ " + vector + "],\"indexName\":\"exact\"}")
                .ok();
        String read = "{'indexName':'exact','keys':['k','k'],'returnData':true,'returnMetadata':true}";
        assertThat(client.call("demo", "getVectors", read).body()).isEqualTo("{\"vectors\":[" + vector + "]}");
    }

    @Test
    void pagesThroughTheLongestAndOddestKeys() {
        client.createIndex("demo", "keys", 1, "euclidean");
        List<String> keys = List.of(
                "\0",
                "<b>",
                "=1+1",
                "a b",
                "a/../b",
                "字".repeat(1_023) + "一",
                "字".repeat(1_023) + "二",
                "😀".repeat(1_024),
                "😁");
        var vectors =
                keys.stream().map(key -> JsonObject.of("key", key, "data", JsonObject.of("float32", JsonArray.of(1))));
        client.call(
                        "demo",
                        "putVectors",
                        JsonObject.of("indexName", "keys", "vectors", new JsonArray(vectors.toList())))
                .ok();
        var listed = new ArrayList<String>();
        for (String token = ""; token != null; ) {
            var page = client.call(
                    "demo", "listVectors", JsonObject.of("indexName", "keys", "maxResults", 1, "nextToken", token));
            listed.addAll(keysOf(page));
            token = page.json().getString("nextToken");
        }
        assertThat(listed).isEqualTo(keys);
    }

    @Test
    void listsByFilterAndInSegments() {
        String blues =
                "{'indexName':'colors','filter':{'family':'blue','tags':'dark'},'segmentCount':%d,'segmentIndex':%d}";
        List<String> all = keysOf(client.call("demo", "listVectors", blues.formatted(0, 0)));
        assertThat(all).contains("navy", "midnightblue").doesNotContain("skyblue", "maroon");
        assertThat(Stream.of(0, 1, 2)
                        .flatMap(part -> keysOf(client.call("demo", "listVectors", blues.formatted(3, part))).stream()))
                .containsExactlyInAnyOrderElementsOf(all);
    }

    @Test
    void takesExactAndTargetRecallAndReportsStats() {
        for (String option :
                List.of("'exact':true", "'targetRecall':0.5", "'targetRecall':0.999", "'filter':{}", "'filter':null")) {
            String query = "{'indexName':'colors','queryVector':{'float32':[255,120,60]},'topK':2.0," + option + "}";
            assertThat(keysOf(client.call("demo", "queryVectors", query))).containsExactly("coral", "tomato");
        }
        JsonObject stats = client.call("demo", "getVectorIndex", "{'indexName':'colors'}")
                .json()
                .getJsonObject("index")
                .getJsonObject("stats");
        assertThat(stats.getLong("vectorCount")).isEqualTo(139);
        assertThat(stats.fieldNames())
                .containsExactly("vectorCount", "unindexedCount", "segmentCount", "bytesOnDisk", "settled");
    }

    private static List<String> keysOf(TestClient.Response response) {
        return response.ok().json().getJsonArray("vectors").stream()
                .map(vector -> ((JsonObject) vector).getString("key"))
                .toList();
    }
}
