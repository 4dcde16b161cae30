package dev.sheaf.server;

import static org.assertj.core.api.Assertions.assertThat;

import io.vertx.core.Future;
import io.vertx.core.Vertx;
import io.vertx.core.http.HttpClient;
import io.vertx.core.http.HttpMethod;
import io.vertx.core.http.PoolOptions;
import io.vertx.junit5.VertxExtension;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;

/** Every assertion here holds however slowly the machine runs. */
@ExtendWith(VertxExtension.class)
class WriteCapTest {
    @TempDir
    Path data;

    private TestServer start(String... settings) {
        TestServer server = TestServer.start(data, settings);
        server.client().createBucket("cap");
        server.client().createIndex("cap", "one", 1, "euclidean");
        server.client().createIndex("cap", "two", 1, "euclidean");
        return server;
    }

    private static String put(String index, Object key) {
        return "{'indexName':'%s','vectors':[{'key':'%s','data':{'float32':[1]}}]}"
                .formatted(index, key)
                .replace('\'', '"');
    }

    private static List<Integer> burst(Vertx vertx, TestServer server, int count) {
        HttpClient http = vertx.createHttpClient(new PoolOptions().setHttp1MaxSize(count));
        List<Future<Integer>> statuses = IntStream.range(0, count)
                .mapToObj(i -> http.request(HttpMethod.POST, server.port(), "127.0.0.1", "/cap/?putVectors")
                        .compose(request -> request.putHeader(
                                        "Authorization", server.client().authorization())
                                .send(put("one", i))
                                .compose(response -> response.end().map(response.statusCode()))))
                .toList();
        List<Integer> results = Future.all(statuses).await().list();
        http.close().await();
        return results;
    }

    private static long stored(TestServer server) {
        return server.catalog().bucket("cap").index("one").stats().vectorCount();
    }

    @Test
    void aBurstIsHeldThenRefusedAndWhatIsRefusedWritesNothing(Vertx vertx) {
        try (TestServer server = start()) {
            long began = System.nanoTime();
            List<Integer> statuses = burst(vertx, server, 200);
            long periods = Duration.ofNanos(System.nanoTime() - began).toSeconds() + 2;
            int accepted = Collections.frequency(statuses, 200);
            assertThat(statuses).containsOnly(200, 429);
            assertThat(accepted)
                    .as("five at once, and five in each of the two seconds' wait")
                    .isBetween(15, (int) (5 * periods));
            assertThat(stored(server)).isEqualTo(accepted);
            assertThat(server.client().metric("sheaf_refusals_total{api=\"oss\",cause=\"write_cap\"}"))
                    .isEqualTo(200 - accepted);
        }
    }

    @Test
    void zeroTurnsTheCapOff(Vertx vertx) {
        try (TestServer server = start("write-qps=0", "write-wait=0")) {
            assertThat(burst(vertx, server, 60)).containsOnly(200);
            assertThat(stored(server)).isEqualTo(60);
        }
    }

    @Test
    void onlyValidPutsUsePermitsAndEachIndexHasItsOwn() {
        try (TestServer server = start("write-qps=1", "write-wait=0")) {
            TestClient client = server.client();
            for (int i = 0; i < 3; i++) {
                client.call("cap", "putVectors", put("one", "k").replace("[1]", "[1,2]"))
                        .refused(400, "InvalidArgument");
                client.anonymous().call("cap", "putVectors", put("one", "k")).refused(403, "AccessDenied");
                client.call("cap", "deleteVectors", "{'indexName':'one','keys':['k']}")
                        .ok();
                client.call("cap", "listVectors", "{'indexName':'one'}").ok();
            }
            client.call("cap", "putVectors", put("one", "k")).ok();
            client.call("cap", "putVectors", put("two", "k")).ok();
            Await.until("the cap refuses", () -> {
                TestClient.Response response = client.call("cap", "putVectors", put("one", "k"));
                return response.status() != 200
                        && response.refused(429, "QpsLimitExceeded", "at most 1", "--write-qps")
                                        .header("Retry-After")
                                != null;
            });
        }
    }

    @Test
    void heldPutsAreBoundedAndThoseOfClientsThatLeftAreDropped() {
        try (TestServer server = start("write-qps=1", "write-wait=1h", "server.queued-requests=4")) {
            TestClient client = server.client();
            Await.until("a put is refused", () -> {
                sendAndLeave(server);
                return client.metric("sheaf_refusals_total{api=\"oss\",cause=\"queue_full\"}") > 0;
            });
            client.call("cap", "putVectors", put("two", "k")).ok();
            Await.until("none is held", () -> client.metric("sheaf_puts_pending") == 0);
            assertThat(
                            client.metric(
                                    "sheaf_request_duration_seconds_count{api=\"oss\",operation=\"PutVectors\",status=\"499\"}"))
                    .isGreaterThan((double) stored(server));
        }
    }

    private static void sendAndLeave(TestServer server) {
        String body = put("one", System.nanoTime());
        try (var connection = new RawConnection(server.port())) {
            connection.post("/cap/?putVectors", body.length()).send(body);
        } catch (IOException e) {
            throw new AssertionError(e);
        }
    }
}
