package dev.sheaf.api;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.server.TestClient;
import dev.sheaf.server.TestClient.Response;
import dev.sheaf.server.TestServer;
import io.vertx.core.json.JsonObject;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Nested metadata, nulls and dates, through both APIs. */
class MetadataFiltersTest {
    private static final List<String> APIS = List.of("oss", "sss");
    private static final List<String> ROWS = List.of(
            "{'loc':{'lines':{'from':3,'to':4.50}},'owner':null,'at':'2024-03-01T00:30:00+02:00'}",
            "{'loc.lines.from':3,'owner':'ada','at':'2024-03-01','doc.kind':'memo'}",
            "{'loc':{},'by':[{'name':'ada'},{'name':'bo'},null],'at':['soon','2024-03-02 08:00:00.5']}",
            "{'loc':null,'at':20240301,'doc':{'page':{'text':'" + "long ".repeat(1_000) + "'}}}");

    private static TestServer server;

    @BeforeAll
    static void start(@TempDir Path data) {
        server = TestServer.start(data, "write-qps=0");
        server.client().createBucket("docs");
        for (String api : APIS) {
            String definition = "'dimension':1,'metadata':{'nonFilterableMetadataKeys':['doc']}";
            server.client()
                    .call("docs", "putVectorIndex", "{'indexName':'" + api + "'," + definition + "}")
                    .ok();
            for (int row = 0; row < ROWS.size(); row++) {
                put(api, row, ROWS.get(row)).ok();
            }
        }
    }

    @AfterAll
    static void stop() {
        server.close();
    }

    /** Each API has an index that is named after it. */
    private static Response call(String api, String operation, String fields) {
        String body = "{'vectorBucketName':'docs','indexName':'" + api + "'," + fields + "}";
        if (api.equals("oss")) {
            return server.client().call("docs", operation, body);
        }
        String json = body.replace('\'', '"');
        String path = "/" + Character.toUpperCase(operation.charAt(0)) + operation.substring(1);
        SignedRequest signed = SignedRequest.s3(
                "POST",
                server.client().endpoint().resolve(path),
                json,
                TestClient.KEY_ID,
                TestClient.SECRET,
                Instant.now());
        return signed.send(server.client().endpoint(), "POST", path, json);
    }

    private static Response put(String api, int row, String metadata) {
        String vector = "{'key':'" + row + "','data':{'float32':[" + row + "]},'metadata':" + metadata + "}";
        return call(api, "putVectors", "'vectors':[" + vector + "]");
    }

    private static Response query(String api, String filter) {
        return call(api, "queryVectors", "'topK':9,'queryVector':{'float32':[0]},'filter':" + filter);
    }

    private static void assertRefused(Response response, String cause) {
        assertThat(response.status()).isEqualTo(400);
        assertThat(response.body()).contains(cause);
    }

    @Test
    void metadataComesBackAsWritten() {
        for (String api : APIS) {
            assertThat(call(api, "listVectors", "'returnMetadata':true")
                            .ok()
                            .body()
                            .replace('"', '\''))
                    .contains(ROWS);
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '~', textBlock = """
            {'loc.lines.from':3}                                           | 01
            {'loc.lines.to':{'$gt':4,'$lte':4.5}}                          | 0
            {'loc':{'$exists':true}}                                       | 02
            {'owner':{'$exists':false}}                                    | 023
            {'owner':{'$nin':['ada']}}                                     | 023
            {'by.name':'bo'}                                               | 2
            {'by.name':{'$ne':'bo'}}                                       | 013
            {'doc.kind':'memo'}                                            | 1
            {'at':{'$gte':'2024-03-01'}}                                   | 12
            {'at':{'$gt':'2024-02-29 22:29','$lte':'2024-02-29T22:30:00Z'}} | 0
            {'at':{'$gt':'2024-03-02T09:00:00.4+01:00'}}                   | 2
            {'at':{'$gt':0}}                                               | 3
            {'at':{'$in':['2024-03-01','2024-02-29T22:30:00Z']}}           | 1
            """)
    void aFilterFindsItsRows(String filter, String keys) {
        for (String api : APIS) {
            assertThat(query(api, filter).ok().json().getJsonArray("vectors").stream()
                            .map(hit -> ((JsonObject) hit).getString("key"))
                            .collect(Collectors.joining()))
                    .as(api)
                    .isEqualTo(keys);
        }
    }

    @Test
    void aBadFilterNamesItsCause() {
        for (String api : APIS) {
            assertRefused(query(api, "{'at':{'$gte':'03/01/2024'}}"), "2024-03-01T09:30:15+02:00");
            assertRefused(query(api, "{'owner':null}"), "$exists");
            assertRefused(query(api, "{'doc':{'$gte':'2024-03-01'}}"), "non-filterable");
            assertRefused(query(api, "{'doc.page.text':{'$ne':'x'}}"), "and with it 'doc.page.text'");
        }
    }

    @Test
    void limitsReachIntoNestedMetadata() {
        String leaves =
                IntStream.rangeClosed(0, 1_000).mapToObj(i -> "'" + i + "':1").collect(Collectors.joining(","));
        for (String api : APIS) {
            assertRefused(put(api, 9, "{'a':".repeat(17) + "1" + "}".repeat(17)), "16 levels");
            assertRefused(put(api, 9, "{'a':{" + leaves + "}}"), "1,000 leaves");
            assertRefused(put(api, 9, "{'a':{'b':'" + "x".repeat(41 << 10) + "'}}"), "bytes");
        }
        assertRefused(put("oss", 9, "{'a':{'b':'" + "x".repeat(2_049) + "'}}"), "'a.b' has 2,049 bytes");
    }
}
