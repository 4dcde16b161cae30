package dev.sheaf.api.oss;

import static dev.sheaf.server.RawConnection.OWNER;
import static dev.sheaf.server.TestClient.ACCOUNT_ID;
import static dev.sheaf.server.TestClient.KEY_ID;
import static dev.sheaf.server.TestClient.SECRET;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.catalog.Limits;
import dev.sheaf.segment.Shape;
import dev.sheaf.server.RawConnection;
import dev.sheaf.server.TestClient;
import dev.sheaf.server.TestClient.Response;
import dev.sheaf.server.TestServer;
import dev.sheaf.vector.Metric;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.net.http.HttpRequest.BodyPublishers;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Addressing, authentication and the shape of responses. */
class OssWireTest {
    private static TestServer server;
    private static TestClient client;

    @BeforeAll
    static void start(@TempDir Path data) {
        server = TestServer.start(data, "demo=true");
        client = server.client();
    }

    @AfterAll
    static void stop() {
        server.close();
    }

    @ParameterizedTest
    @CsvSource({
        "/?bucketInfo=, demo-1234567890123456.vectors.example:9400",
        "/?bucketInfo, demo-1234567890123456.127.0.0.1:9400",
        "/?bucketInfo, DEMO-1234567890123456.localhost",
        "/demo/?bucketInfo, ap-southeast-1.vectors.example",
        "/demo?bucketInfo, [::1]:9400",
        "http://demo-1234567890123456.127.0.0.1:9400/?bucketInfo=, demo-1234567890123456.127.0.0.1:9400",
        "http://demo-1234567890123456.localhost/?bucketInfo, proxy.example",
        "http://127.0.0.1:9400/demo/?bucketInfo, 127.0.0.1:9400",
    })
    void findsTheBucketInTheHostOrThePathOrAProxyTarget(String target, String host) throws IOException {
        try (var connection = new RawConnection(server.port())) {
            Response response = connection
                    .head("GET " + target + " HTTP/1.1", "Host: " + host, OWNER)
                    .response()
                    .ok();
            assertThat(response.json().getJsonObject("BucketInfo").getString("Name"))
                    .endsWith(":demo");
        }
    }

    @Test
    void anErrorHasTheShapeThatTheSdksParse() {
        Response response = client.call("absent", "queryVectors", "not JSON").refused(404, "NoSuchBucket");
        assertThat(response.header("Content-Type")).isEqualTo("application/json");
        assertThat(ZonedDateTime.parse(response.header("Date"), DateTimeFormatter.RFC_1123_DATE_TIME)
                        .toInstant())
                .isAfter(Instant.now().minusSeconds(600));
        assertThat(response.header("x-oss-request-id")).matches("[0-9A-F]{24}");
        assertThat(response.json().getJsonObject("Error").getMap())
                .containsEntry("RequestId", response.header("x-oss-request-id"))
                .containsEntry("EC", response.header("x-oss-ec"))
                .containsEntry("HostId", server.endpoint().getAuthority());
    }

    @ParameterizedTest
    @CsvSource({
        "PUT, /fresh/?acl",
        "DELETE, /kept/?lifecycle",
        "DELETE, /kept/?bucketInfo",
        "DELETE, /kept/object",
        "DELETE, /kept/?prefix=a",
        "POST, /kept/",
        "GET, /kept/",
        "PUT, /",
        "POST, /?queryVectors",
        "POST, /kept/?getVectors&deleteVectors",
    })
    void anUnknownOperationNeverCreatesOrDeletesABucket(String method, String target) {
        client.send("PUT", "/kept/", "");
        client.send(method, target, "").refused(400, "InvalidRequest");
        assertThat(server.catalog().findBucket("kept")).isPresent();
        assertThat(server.catalog().findBucket("fresh")).isEmpty();
    }

    @Test
    void aFusionOperationIsToldTheAlternative() {
        client.send("POST", "/bucket/?queryVectorsFusion", "{}").refused(400, "InvalidRequest", "queryTexts");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "GET /%zz/?bucketInfo HTTP/1.1\r\nHost: x",
                "GET /demo/?bucketInfo&a=%z HTTP/1.1\r\nHost: x",
                "GET /demo/?bucketInfo HTTP/1.1",
                "OPTIONS * HTTP/1.1\r\nHost: x",
                "CONNECT localhost:1 HTTP/1.1\r\nHost: localhost:1",
                "POST /demo/?listVectors HTTP/1.1\r\nHost: x\r\nContent-Length: many",
                "no HTTP at all",
            })
    void malformedHttpGetsAnOssError(String head) throws IOException {
        try (var connection = new RawConnection(server.port())) {
            connection.head(head, OWNER).response().refused(400, "InvalidRequest");
        }
    }

    @Test
    void namingRulesApplyOnlyToWhatIsCreated() {
        String bucket = "b".repeat(63);
        client.send("PUT", "/" + "b".repeat(32) + "/", "").ok();
        for (String name : List.of("ab", "b".repeat(33), "-ab", "ab-", "Abc", "a_b", "a%0Ab")) {
            client.send("PUT", "/" + name + "/", "").refused(400, "InvalidVectorBucketName", "3 to 32");
        }
        server.catalog()
                .createBucket(bucket, Map.of(), Limits.OSS)
                .createIndex("my-index.v2", new Shape(1, Metric.COSINE, List.of("a-b")), Map.of(), Limits.OSS);
        client.call(bucket, "putVectors", "{'indexName':'my-index.v2','vectors':[{'key':'a','data':{'float32':[1]}}]}")
                .ok();
        assertThat(client.call(bucket, "listVectors", "{'indexName':'my-index.v2'}")
                        .body())
                .isEqualTo("{\"vectors\":[{\"key\":\"a\"}]}");
        client.call(bucket, "deleteVectorIndex", "{'indexName':'my-index.v2'}").ok();
        client.send("DELETE", "/" + bucket + "/", "").ok();
    }

    @Test
    void checksContentMd5() {
        String body = "{\"indexName\": \"idx1\"}";
        String md5 = "zOPR5TqFiJfnbiU3tm2p5Q==";
        client.send("POST", "/demo/?getVectorIndex", body, "Content-MD5", md5).refused(404, "NoSuchVectorIndex");
        client.send("POST", "/demo/?getVectorIndex", body + " ", "Content-MD5", md5)
                .refused(400, "InvalidDigest");
        client.send("POST", "/demo/?getVectorIndex", body, "x-oss-content-sha256", "0".repeat(64))
                .refused(400, "InvalidDigest");
    }

    @Test
    void takesChunkedAndEmptyBodiesAndAByteOrderMark() {
        byte[] padded =
                ("\uFEFF{\"prefix\":null," + " ".repeat(300_000) + "\"unknown\":[1]}").getBytes(StandardCharsets.UTF_8);
        for (byte[] body : List.of(new byte[0], padded)) {
            var chunked = BodyPublishers.ofInputStream(() -> new ByteArrayInputStream(body));
            assertThat(client.send("POST", "/demo/?listVectorIndexes", chunked)
                            .ok()
                            .body())
                    .contains("\"colors\"");
        }
    }

    @Test
    void basicNeedsTheRightPairAndNeverPrompts() {
        client.as(KEY_ID, "wrong").send("GET", "/", "").refused(403, "SignatureDoesNotMatch");
        Response swapped = client.as(SECRET, KEY_ID).send("GET", "/", "").refused(403, "InvalidAccessKeyId");
        assertThat(swapped.body()).doesNotContain(SECRET);
        new TestClient(server.endpoint(), "Basic ???").send("GET", "/", "").refused(403, "AccessDenied");
        for (String target : List.of("/", "/demo/?bucketInfo", "/absent/?bucketInfo", "/-/metrics")) {
            Response response = client.anonymous().send("GET", target, "").refused(403, "AccessDenied");
            assertThat(response.header("WWW-Authenticate")).isNull();
        }
    }

    @Test
    void aSignatureIsGoodForFifteenMinutesAndForItsOwnRequest() {
        signed("demo", ACCOUNT_ID, Duration.ofMinutes(-14)).ok();
        signed("demo", "", Duration.ofMinutes(14)).ok();
        signed("demo", ACCOUNT_ID, Duration.ofMinutes(-16)).refused(403, "RequestTimeTooSkewed");
        signed("demo", ACCOUNT_ID, Duration.ofMinutes(17)).refused(403, "RequestTimeTooSkewed");
        signed("other", ACCOUNT_ID, Duration.ZERO).refused(403, "SignatureDoesNotMatch");
        signed("demo", "42", Duration.ZERO).refused(403, "SignatureDoesNotMatch", ACCOUNT_ID);
    }

    @Test
    void aPresignedUrlIsGoodUntilItExpires() {
        TestClient anyone = client.anonymous();
        anyone.send("GET", presigned(Duration.ofHours(-1), 7_200), "").ok();
        anyone.send("GET", presigned(Duration.ofHours(-1), 60), "").refused(403, "AccessDenied", "expired");
        anyone.send("GET", presigned(Duration.ofHours(1), 7_200), "").refused(403, "RequestTimeTooSkewed");
        anyone.send("GET", presigned(Duration.ZERO, 604_801), "").refused(403, "AccessDenied", "604800");
        anyone.send("GET", presigned(Duration.ZERO, 600).replace("expires=600", "expires=900"), "")
                .refused(403, "SignatureDoesNotMatch");
    }

    private static Response signed(String bucket, String accountId, Duration skew) {
        String time = time(skew);
        var request = new OssSignature.Request(
                "GET",
                "r",
                accountId,
                bucket,
                Map.of("bucketInfo", ""),
                Map.of("x-oss-date", time).entrySet(),
                List.of());
        return new TestClient(server.endpoint(), OssSignature.authorization(request, time, KEY_ID, SECRET))
                .send("GET", "/demo/?bucketInfo", "", "x-oss-date", time);
    }

    private static String presigned(Duration age, int expires) {
        String time = time(age);
        String day = time.substring(0, 8);
        String uri = "/demo/?bucketInfo&x-oss-signature-version=OSS4-HMAC-SHA256&x-oss-date=" + time + "&x-oss-expires="
                + expires + "&x-oss-credential=" + KEY_ID + "%2F" + day + "%2Fr%2Foss%2Faliyun_v4_request";
        var request = new OssSignature.Request(
                "GET",
                "r",
                ACCOUNT_ID,
                "demo",
                OssTarget.parse("x", uri, ACCOUNT_ID).parameters(),
                List.of(),
                List.of());
        return uri + "&x-oss-signature="
                + OssSignature.sign(request, time, OssSignature.signingKey(SECRET, day, "r"), true);
    }

    private static String time(Duration fromNow) {
        return DateTimeFormatter.ofPattern("uuuuMMdd'T'HHmmss'Z'")
                .format(Instant.now().plus(fromNow).atZone(ZoneOffset.UTC));
    }
}
