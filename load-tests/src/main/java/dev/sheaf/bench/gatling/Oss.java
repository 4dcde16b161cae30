package dev.sheaf.bench.gatling;

import static io.gatling.javaapi.core.CoreDsl.StringBody;
import static io.gatling.javaapi.core.CoreDsl.atOnceUsers;
import static io.gatling.javaapi.core.CoreDsl.jmesPath;
import static io.gatling.javaapi.core.CoreDsl.repeat;
import static io.gatling.javaapi.core.CoreDsl.scenario;
import static io.gatling.javaapi.http.HttpDsl.http;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.sheaf.bench.Fvecs;
import io.gatling.javaapi.core.CheckBuilder;
import io.gatling.javaapi.core.PopulationBuilder;
import io.gatling.javaapi.core.Session;
import io.gatling.javaapi.http.HttpProtocolBuilder;
import io.gatling.javaapi.http.HttpRequestActionBuilder;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/** The requests that the simulations share. Each virtual user writes one batch, under keys of its own. */
final class Oss {
    static final Duration DURATION = Duration.ofSeconds(Long.parseLong(setting("seconds")));
    static final int TOP_K = 10;
    static final int BATCH = 50;
    static final int LARGEST_PUT = 500;

    private static final String BUCKET = setting("bucket");
    private static final String INDEX = setting("index");
    private static final List<String> VECTORS = readVectors();
    private static final AtomicLong QUERIES = new AtomicLong();

    private Oss() {}

    static HttpProtocolBuilder protocol() {
        String secret = requireNonNull(System.getenv("BENCH_SECRET"), "BENCH_SECRET is not set.");
        var signature = new SignatureV4(setting("account"), BUCKET, setting("keyId"), secret);
        return http.baseUrl("http://127.0.0.1:" + Integer.parseInt(setting("port")))
                .disableWarmUp()
                .disableCaching()
                .disableFollowRedirect()
                .shareConnections()
                .sign(signature::sign);
    }

    /** Runs first, so that a cold Gatling and a cold write path stay out of the asserted latencies. */
    static PopulationBuilder warmUp() {
        return scenario("warm-up")
                .repeat(5)
                .on(put("warm-up", BATCH), repeat(50).on(query("warm-up", "{}")), deleteBatch("warm-up"))
                .injectOpen(atOnceUsers(2));
    }

    /** The next held-out query, which must return all its hits. */
    static HttpRequestActionBuilder query(String name, String filter) {
        return post(name, "queryVectors", _ -> queryFields(vector(QUERIES.getAndIncrement()), filter))
                .check(vectorCount(TOP_K));
    }

    /** Searches the user's own batch for the first vector in it. */
    static HttpRequestActionBuilder queryBatch(String name) {
        return post(name, "queryVectors", user -> queryFields(vector(user, 0), metadata(user)));
    }

    /** The first {@link #BATCH} vectors are the user's batch. Any more stay in the index, so that it grows. */
    static HttpRequestActionBuilder put(String name, int vectors) {
        return post(name, "putVectors", user -> "\"vectors\":" + each(vectors, position -> record(user, position)));
    }

    static HttpRequestActionBuilder getBatch(String name) {
        return post(name, "getVectors", Oss::keys);
    }

    static HttpRequestActionBuilder deleteBatch(String name) {
        return post(name, "deleteVectors", Oss::keys);
    }

    static CheckBuilder vectorCount(int expected) {
        return jmesPath("length(vectors)").ofInt().is(expected);
    }

    static String key(Session user, int position) {
        return "user-" + user.userId() + "-" + position;
    }

    private static HttpRequestActionBuilder post(String name, String operation, Function<Session, String> fields) {
        return http(name)
                .post("/" + BUCKET + "/?" + operation)
                .body(StringBody(user -> "{\"indexName\":\"" + INDEX + "\"," + fields.apply(user) + "}"));
    }

    private static String queryFields(String vector, String filter) {
        return "\"queryVector\":" + vector + ",\"topK\":" + TOP_K + ",\"filter\":" + filter
                + ",\"returnDistance\":true,\"returnMetadata\":true";
    }

    private static String keys(Session user) {
        return "\"keys\":" + each(BATCH, position -> '"' + key(user, position) + '"');
    }

    private static String record(Session user, int position) {
        return "{\"key\":\"" + key(user, position) + "\",\"data\":" + vector(user, position) + ",\"metadata\":"
                + (position < BATCH ? metadata(user) : "{}") + "}";
    }

    private static String metadata(Session user) {
        return "{\"writer\":" + user.userId() + "}";
    }

    private static String each(int count, IntFunction<String> element) {
        return IntStream.range(0, count).mapToObj(element).collect(joining(",", "[", "]"));
    }

    private static String vector(Session user, int position) {
        return vector(user.userId() * BATCH + position);
    }

    private static String vector(long number) {
        return VECTORS.get((int) (number % VECTORS.size()));
    }

    private static List<String> readVectors() {
        try {
            return Fvecs.read(Path.of(setting("vectors")), Integer.MAX_VALUE).stream()
                    .map(vector -> "{\"float32\":" + Arrays.toString(vector) + "}")
                    .toList();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static String setting(String name) {
        return requireNonNull(System.getProperty("bench." + name), "Start simulations with load-tests/run.");
    }
}
