package dev.sheaf.server;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.net.http.HttpRequest.BodyPublishers;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** What a real server does with requests that are too large, too slow or too many. */
@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class AdmissionTest {
    private static final String PUT = "/demo/?putVectors";

    @TempDir
    Path data;

    @Test
    void credentialsAndSizeAreCheckedBeforeTheBodyIsSent() throws IOException {
        try (var server = TestServer.start(data, "demo=true");
                var anonymous = new RawConnection(server.port());
                var wrong = new RawConnection(server.port());
                var oversized = new RawConnection(server.port())) {
            String line = "POST " + PUT + " HTTP/1.1";
            anonymous
                    .head(line, "Host: x", "Content-Length: 90000000")
                    .response()
                    .refused(403, "AccessDenied");
            String credentials = "Authorization: " + TestClient.basic(TestClient.KEY_ID, "wrong");
            wrong.head(line, "Host: x", credentials, "Content-Length: 90000000", "Expect: 100-continue");
            wrong.response().refused(403, "SignatureDoesNotMatch");
            assertThat(wrong.isClosedByServer()).isTrue();
            oversized
                    .post(PUT, (100 << 20) + 1)
                    .response()
                    .refused(400, "EntityTooLarge", "104,857,601", "104,857,600");
            assertThat(server.client().metric("sheaf_request_memory_bytes")).isLessThan(1 << 20);
        }
    }

    @Test
    void aClientThatSendsAllOfARefusedBodyGetsItsAnswerAndKeepsItsConnection() throws IOException {
        try (var server = TestServer.start(data, "demo=true", "oss.body-size=1MB");
                var connection = new RawConnection(server.port())) {
            connection.post(PUT, 20 << 20).send(" ".repeat(20 << 20)).response().refused(400, "EntityTooLarge");
            connection
                    .post("/demo/?listVectorIndexes", 1 << 20)
                    .send(" ".repeat(1 << 20))
                    .response()
                    .ok();
            var chunked = BodyPublishers.ofInputStream(() -> new ByteArrayInputStream(new byte[3 << 20]));
            server.client().send("POST", PUT, chunked).refused(400, "EntityTooLarge", "at least");
        }
    }

    @Test
    void bodiesAndResponsesAreBoundedByRequestMemory() throws IOException {
        try (var server = TestServer.start(data, "server.request-memory=4MB", "server.memory-wait=0", "write-qps=0")) {
            TestClient client = server.client();
            client.createBucket("demo");
            client.call(
                            "demo",
                            "putVectorIndex",
                            "{'indexName':'i','dimension':1,'metadata':{'nonFilterableMetadataKeys':['t']}}")
                    .ok();
            client.send("POST", PUT, " ".repeat(2 << 20)).refused(400, "EntityTooLarge", "server.request-memory");
            try (var holder = new RawConnection(server.port())) {
                assertThat(holder.post(PUT, 1 << 20, "Expect: 100-continue")
                                .response()
                                .status())
                        .isEqualTo(100);
                assertThat(client.call("demo", "putVectors", batch(0))
                                .refused(503, "ServiceUnavailable", "Retry")
                                .header("Retry-After"))
                        .isEqualTo("1");
                client.call("demo", "listVectorIndexes", "").ok();
            }
            Await.until("the memory is back", () -> client.metric("sheaf_request_memory_bytes") < 1 << 20);
            IntStream.range(0, 5)
                    .forEach(i -> client.call("demo", "putVectors", batch(i)).ok());
            String query = "{'indexName':'i','queryVector':{'float32':[0]},'returnMetadata':true,'topK':%d}";
            client.call("demo", "queryVectors", query.formatted(100)).refused(400, "EntityTooLarge", "fewer vectors");
            assertThat(client.call("demo", "queryVectors", query.formatted(30))
                            .ok()
                            .body()
                            .length())
                    .isGreaterThan(30 * 40_000);
        }
    }

    private static String batch(int number) {
        return IntStream.range(20 * number, 20 * number + 20)
                .mapToObj(i -> "{'key':'k%d','data':{'float32':[%d]},'metadata':{'t':'%s'}}"
                        .formatted(i, i, "x".repeat(40_000)))
                .collect(joining(",", "{'indexName':'i','vectors':[", "]}"));
    }

    @Test
    void slowAndIdleConnectionsAreClosed() throws IOException {
        try (var server = TestServer.start(
                        data, "demo=true", "server.request-timeout=1500ms", "server.idle-timeout=1500ms");
                var silent = new RawConnection(server.port());
                var idle = new RawConnection(server.port()).head("GET /-/healthy HTTP/1.1", "Host: x");
                var stalled = new RawConnection(server.port()).post(PUT, 100).send("{");
                var slowBody = new RawConnection(server.port()).post(PUT, 1_000_000);
                var slowHeaders = new RawConnection(server.port()).send("GET / HTTP/1.1\r\nHost: x\r\nA: ")) {
            var body = Thread.ofVirtual().start(() -> trickle(slowBody));
            trickle(slowHeaders);
            Await.until("the slow body is cut off", () -> !body.isAlive());
            stalled.response().refused(408, "RequestTimeout");
            idle.response().ok();
            assertThat(stalled.isClosedByServer()).isTrue();
            assertThat(idle.isClosedByServer()).isTrue();
            assertThat(silent.isClosedByServer()).isTrue();
        }
    }

    /** Sends ten bytes a second until the server hangs up. */
    private static void trickle(RawConnection connection) {
        assertThatIOException().isThrownBy(() -> {
            for (int i = 0; i < 1_000; i++) {
                connection.send(" ");
                Thread.sleep(Duration.ofMillis(100));
            }
        });
    }

    @Test
    void aConnectionPastTheLimitIsToldToRetry() throws IOException {
        try (var server = TestServer.start(data, "server.connections=1")) {
            try (var first = new RawConnection(server.port())) {
                first.head("GET /-/ready HTTP/1.1", "Host: x").response().ok();
                server.client().send("GET", "/", "").refused(503, "ServiceUnavailable", "server.connections");
                first.head("GET /-/ready HTTP/1.1", "Host: x").response().ok();
            }
            Await.until(
                    "there is room again",
                    () -> server.client().send("GET", "/", "").status() == 200);
        }
    }

    @Test
    void requestsSentAheadAreAllAnsweredInOrder() throws IOException {
        try (var server = TestServer.start(data, "demo=true");
                var connection = new RawConnection(server.port())) {
            String list = "{\"indexName\":\"colors\",\"returnData\":true,\"returnMetadata\":true}";
            for (int i = 0; i < 400; i++) {
                connection
                        .post("/demo/?listVectors", list.length())
                        .send(list)
                        .head("GET /-/ready HTTP/1.1", "Host: x");
            }
            // The answers are far more than the socket holds, so the server has to stop and wait for this reader.
            TestClient client = server.client();
            Await.until("answers wait to be sent", () -> client.metric("sheaf_request_memory_bytes") > 50_000);
            for (int i = 0; i < 400; i++) {
                assertThat(connection.response().ok().body()).contains("yellowgreen");
                assertThat(connection.response().ok().body()).contains("ready");
            }
        }
    }

    @Test
    void overlongHeadersAreRefused() throws IOException {
        try (var server = TestServer.start(data);
                var connection = new RawConnection(server.port())) {
            connection
                    .head("GET / HTTP/1.1", "Host: x", "A: " + "a".repeat(17_000))
                    .response()
                    .refused(400, "InvalidRequest", "16,384");
            assertThat(connection.isClosedByServer()).isTrue();
        }
    }

    @Test
    void aLargeQueryReturnsTheMetadataOfKeysThatOnlyTheOtherDialectAllows() {
        try (var server = TestServer.start(data)) {
            TestClient client = server.client();
            client.createBucket("demo");
            client.createIndex("demo", "idx", 1, "euclidean");
            String key = "語".repeat(500);
            String put = "{'indexName':'idx','vectors':[{'key':'%s','data':{'float32':[1]},'metadata':{'a':'kept'}}]}";
            client.call("demo", "putVectors", put.formatted(key)).ok();
            String query = "{'vectorBucketName':'demo','indexName':'idx','queryVector':{'float32':[1]},"
                    + "'topK':10000,'returnMetadata':true}";
            assertThat(client.send("POST", "/QueryVectors", query.replace('\'', '"'))
                            .ok()
                            .body())
                    .contains(key, "kept");
        }
    }

    @Test
    void aFaultIsAnsweredWhileTheLogIsBlockedAndLoggedAfterwards() throws IOException {
        try (var server = TestServer.start(data)) {
            server.client().createBucket("demo");
            server.client().createIndex("demo", "idx", 1, "euclidean");
        }
        try (var files = Files.walk(data)) {
            for (Path file : files.filter(each -> each.endsWith("index.info")).toList()) {
                Files.writeString(file, "damaged");
            }
        }
        var gate = new CompletableFuture<Void>();
        var log = new ByteArrayOutputStream() {
            @Override
            public synchronized void write(byte[] bytes, int offset, int length) {
                gate.join();
                super.write(bytes, offset, length);
            }
        };
        PrintStream original = System.err;
        try (var server = TestServer.start(data)) {
            System.setErr(new PrintStream(log, true, UTF_8));
            try {
                assertThat(server.client()
                                .call("demo", "listVectors", "{'indexName':'idx'}")
                                .status())
                        .isEqualTo(500);
            } finally {
                gate.complete(null);
            }
            Await.until("it is logged", () -> log.toString(UTF_8).contains("ListVectors failed: "));
        } finally {
            System.setErr(original);
        }
    }
}
