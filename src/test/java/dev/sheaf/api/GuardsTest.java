package dev.sheaf.api;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sheaf.catalog.Bucket;
import dev.sheaf.error.SheafException;
import dev.sheaf.server.RawConnection;
import dev.sheaf.server.TestClient;
import dev.sheaf.server.TestClient.Response;
import dev.sheaf.server.TestServer;
import dev.sheaf.storage.Format;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Requests at the edges of what signatures, schemas and policies check. */
class GuardsTest {
    private static TestServer server;
    private static TestClient owner;

    @BeforeAll
    static void start(@TempDir Path data) throws IOException {
        try (var first = TestServer.start(data)) {
            first.client().createBucket("damaged");
        }
        Files.writeString(data.resolve(Format.BUCKETS_FOLDER).resolve("damaged/bucket.info"), "damage");
        server = TestServer.start(data);
        owner = server.client();
        owner.createBucket("docs");
        owner.createIndex("docs", "idx", 2, "euclidean");
    }

    @AfterAll
    static void stop() {
        server.close();
    }

    @Test
    void aBlankDigestDoesNotHideTheSignedOne() throws IOException {
        assertThat(withBlankDigestFirst("{ }").status()).isEqualTo(200);
        withBlankDigestFirst("{} ").refused(400, "InvalidDigest");
    }

    private static Response withBlankDigestFirst(String sent) throws IOException {
        String target = "/docs/?listVectorIndexes";
        var signed = SignedRequest.oss("POST", target, "{ }", TestClient.KEY_ID, TestClient.SECRET, Instant.now());
        try (var connection = new RawConnection(server.port())) {
            return connection
                    .head(
                            "POST " + target + " HTTP/1.1",
                            "Host: 127.0.0.1",
                            "Content-Length: 3",
                            "Authorization: " + signed.authorization(),
                            "x-oss-date: " + signed.headers().get("x-oss-date"),
                            "Content-MD5:",
                            "Content-MD5: " + signed.headers().get("content-md5"))
                    .send(sent)
                    .response();
        }
    }

    @Test
    void aSignatureNamesFewHeaders() {
        String names = IntStream.range(100, 200).mapToObj(i -> "a" + i).collect(Collectors.joining(";"));
        var oss = SignedRequest.oss("GET", "/", "", TestClient.KEY_ID, TestClient.SECRET, Instant.now());
        new SignedRequest(oss.authorization() + ",AdditionalHeaders=" + names, oss.headers())
                .send(server.endpoint(), "GET", "/", "")
                .refused(403, "AccessDenied", "at most 32");
        URI url = server.endpoint().resolve("/ListVectorBuckets");
        var s3 = SignedRequest.s3("POST", url, "{}", TestClient.KEY_ID, TestClient.SECRET, Instant.now());
        assertThat(new SignedRequest(s3.authorization().replace("=host", "=" + names + ";host"), s3.headers())
                        .send(server.endpoint(), "POST", url.getPath(), "{}")
                        .body())
                .contains("at most 64");
    }

    @Test
    void aFaultIsFoundBehindManyUnknownFields() {
        String unknown =
                IntStream.range(0, 300).mapToObj(i -> "'u" + i + "':1,").collect(Collectors.joining());
        Response response = owner.call(
                "docs", "queryVectors", "{" + unknown + "'indexName':'idx','queryVector':{'float32':[1,2]},'topK':0}");
        assertThat(response.status()).isEqualTo(400);
        assertThat(response.message()).startsWith("topK is 0");
    }

    @Test
    void aFaultIsDescribedWhateverItsFieldIsCalled() {
        for (String key : new String[] {"k".repeat(20_000), "%7E", "%", "a b/~"}) {
            Response response = s3(owner, "CreateVectorBucket", "{'vectorBucketName':'new','tags':{'" + key + "':1}}");
            assertThat(response.status()).as(response.body()).isEqualTo(400);
            assertThat(response.body()).contains("is 1, but must be a string");
        }
    }

    @Test
    void anEmptyLoggingStatusHonoursADenyOfDeleting() {
        owner.createBucket("logged");
        putLogging("logged", "{'LoggingEnabled':{'TargetBucket':'logs'}}").ok();
        putPolicy("logged", "Deny", "oss:DeleteBucketLogging", "*");
        putLogging("logged", "{}").refused(403, "AccessDenied", "DeleteBucketLogging");
        assertThat(s3(owner, "PutVectorBucketLogging", "{'vectorBucketName':'logged','vectorBucketLoggingStatus':{}}")
                        .status())
                .isEqualTo(403);
        assertThat(owner.send("GET", "/logged/?logging", "").body()).contains("TargetBucket");
    }

    @Test
    void slashesCountTowardsALogPrefix() {
        Response response = putLogging(
                "docs", "{'LoggingEnabled':{'TargetBucket':'logs','TargetPrefix':'" + "/".repeat(161) + "'}}");
        assertThat(response.status()).isEqualTo(400);
        assertThat(response.message()).contains("160");
    }

    @Test
    void anAnonymousCallerCannotTellBucketsApart() {
        owner.createBucket("denying");
        putPolicy("denying", "Deny", "s3vectors:GetIndex", "*");
        TestClient anonymous = owner.anonymous();
        assertThat(Stream.of("docs", "missing", "damaged", "denying")
                        .map(bucket -> {
                            Response s3 = s3(
                                    anonymous, "GetIndex", "{'vectorBucketName':'" + bucket + "','indexName':'idx'}");
                            Response oss = anonymous.call(bucket, "getVectorIndex", "{'indexName':'idx'}");
                            return s3.status() + " " + s3.json().getString("message") + oss.status() + oss.message();
                        })
                        .distinct())
                .singleElement()
                .asString()
                .startsWith("403 A request without credentials");
    }

    @Test
    void aPolicyIsNotMatchedAgainstAllOfAnOverlongName() {
        owner.createBucket("open");
        putPolicy("open", "Allow", "s3vectors:GetIndex", "arn:aws:s3vectors:*:*:bucket/open/index/*z");
        String request = "{'vectorBucketName':'open','indexName':'%sz'}";
        assertThat(s3(owner.anonymous(), "GetIndex", request.formatted("a".repeat(62)))
                        .status())
                .isEqualTo(404);
        assertThat(s3(owner.anonymous(), "GetIndex", request.formatted("a".repeat(9_000)))
                        .status())
                .isEqualTo(403);
    }

    @Test
    void deletingABucketSparesItsSuccessor() {
        owner.createBucket("reborn");
        Bucket first = server.catalog().bucket("reborn");
        owner.send("DELETE", "/reborn/", "").ok();
        owner.createBucket("reborn");
        assertThatThrownBy(() -> server.catalog().deleteBucket(first)).isInstanceOf(SheafException.class);
        owner.send("GET", "/reborn/?bucketInfo", "").ok();
    }

    private static Response s3(TestClient client, String operation, String json) {
        return client.send("POST", "/" + operation, json.replace('\'', '"'));
    }

    private static Response putLogging(String bucket, String status) {
        return owner.send(
                "PUT", "/" + bucket + "/?logging", ("{'BucketLoggingStatus':" + status + "}").replace('\'', '"'));
    }

    private static void putPolicy(String bucket, String effect, String action, String resource) {
        String policy = "{'Version':'1','Statement':[{'Effect':'%s','Principal':'*','Action':'%s','Resource':'%s'}]}"
                .formatted(effect, action, resource);
        owner.send("PUT", "/" + bucket + "/?policy", policy.replace('\'', '"')).ok();
    }
}
