package dev.sheaf.server;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import java.net.http.HttpRequest.BodyPublisher;
import java.net.http.HttpRequest.BodyPublishers;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/**
 * The largest legal put, 500 vectors of 4,096 numbers with 40 KB of metadata each, from many clients at once under a
 * 1 GiB heap. Each client retries until it is stored, while another queries. For the full run:
 *
 * <pre>mvn verify -Dtest=none -Dsurefire.failIfNoSpecifiedTests=false -Dit.test=LargestPutsIT -Dsheaf.clients=50</pre>
 */
class LargestPutsIT {
    private static final int CLIENTS = Integer.getInteger("sheaf.clients", 3);
    private static final int VECTORS = 500;
    private static final int DIMENSION = 4_096;
    private static final String METADATA = "{\"text\":\"" + "x".repeat(40 * 1_024 - 11) + "\"}";

    /** All of each vector after its first number. The clients share these, or their bodies would fill this JVM. */
    private final List<byte[]> tails = new ArrayList<>();

    @Test
    @Timeout(value = 20, unit = TimeUnit.MINUTES)
    void everyClientIsServedOrToldToRetry(@TempDir Path data) throws Exception {
        var random = new Random(1);
        for (int i = 0; i < VECTORS; i++) {
            // Seventeen digits, as Python sends them.
            String numbers = random.doubles(DIMENSION - 1, -1, 1)
                    .mapToObj(Double::toString)
                    .collect(joining(", "));
            tails.add((", " + numbers + "]},\"metadata\":" + METADATA + "}").getBytes(UTF_8));
        }
        try (var server = JarServer.start(List.of("-Xmx1g", "-XX:+ExitOnOutOfMemoryError"), data, "--demo");
                var threads = Executors.newVirtualThreadPerTaskExecutor()) {
            TestClient client = server.client();
            String index = "{'indexName':'wide','dimension':4096,'metadata':{'nonFilterableMetadataKeys':['text']}}";
            client.call("demo", "putVectorIndex", index).ok();

            long began = System.nanoTime();
            List<Future<Integer>> puts = IntStream.range(0, CLIENTS)
                    .mapToObj(number -> threads.submit(() -> putUntilStored(client, number)))
                    .toList();
            var queryMillis = new ArrayList<Double>();
            do {
                long sent = System.nanoTime();
                client.call("demo", "queryVectors", Demo.QUERY).ok();
                queryMillis.add((System.nanoTime() - sent) / 1e6);
                Thread.sleep(Duration.ofMillis(20));
            } while (!puts.stream().allMatch(Future::isDone));
            int refusals = 0;
            for (Future<Integer> put : puts) {
                refusals += put.get();
            }
            long seconds = Duration.ofNanos(System.nanoTime() - began).toSeconds();

            String describe = "{'indexName':'wide'}";
            assertThat(client.call("demo", "getVectorIndex", describe).body())
                    .contains("\"vectorCount\":" + CLIENTS * VECTORS + ",");
            while (!client.call("demo", "getVectorIndex", describe).ok().body().contains("\"settled\":true")) {
                Thread.sleep(Duration.ofMillis(200));
            }
            String last = "{'indexName':'wide','keys':['" + (CLIENTS - 1) + "-499'],'returnMetadata':true}";
            assertThat(client.call("demo", "getVectors", last).body()).contains(METADATA);
            assertThat(server.output()).doesNotContain("OutOfMemory", "ERROR");
            queryMillis.sort(null);
            System.out.printf(
                    "%d puts of %d MB stored in %d s, after %d retryable refusals; settled at %d s."
                            + " %d queries beside them, none refused: median %.1f ms, p99 %.1f ms%n",
                    CLIENTS,
                    body(0).contentLength() >> 20,
                    seconds,
                    refusals,
                    Duration.ofNanos(System.nanoTime() - began).toSeconds(),
                    queryMillis.size(),
                    queryMillis.get(queryMillis.size() / 2),
                    queryMillis.get(queryMillis.size() * 99 / 100));
        }
    }

    /** Returns how often the put was refused. */
    private int putUntilStored(TestClient client, int number) throws InterruptedException {
        var jitter = new Random(number);
        for (int refusals = 0; ; refusals++) {
            TestClient.Response response = client.send("POST", "/demo/?putVectors", body(number));
            if (response.status() == 200) {
                return refusals;
            }
            assertThat(response.status()).as(response.body()).isIn(429, 503);
            Thread.sleep(Duration.ofMillis(1_000 + jitter.nextInt(1_000 * CLIENTS)));
        }
    }

    private BodyPublisher body(int client) {
        var parts = new ArrayList<byte[]>();
        for (int i = 0; i < VECTORS; i++) {
            String start = i == 0 ? "{\"indexName\":\"wide\",\"vectors\":[" : ",";
            parts.add(
                    (start + "{\"key\":\"" + client + "-" + i + "\",\"data\":{\"float32\":[" + client).getBytes(UTF_8));
            parts.add(tails.get(i));
        }
        parts.add("]}".getBytes(UTF_8));
        return BodyPublishers.fromPublisher(
                BodyPublishers.ofByteArrays(parts),
                parts.stream().mapToLong(part -> part.length).sum());
    }
}
