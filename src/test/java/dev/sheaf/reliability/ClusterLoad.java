package dev.sheaf.reliability;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.server.TestClient;
import dev.sheaf.simulation.RegisterHistory;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.LongAdder;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Clients that write and read a cluster through each of its nodes, and check every answer against all that they have seen.
 * A batch gives the four keys of one group a new version. Keys are only ever overwritten, so each count is known.
 */
final class ClusterLoad implements AutoCloseable {
    private static final int GROUP_ROWS = 4;
    /** Size comes cheaper this way than by dimensions. */
    private static final String PADDING = "x".repeat(2_000);

    private static final long PAUSE_NANOS = Duration.ofMillis(40).toNanos();

    /** The first is large enough to be spread under {@link #FLAGS}. */
    private static final List<Target> TARGETS =
            List.of(new Target("large", 2, 400), new Target("small", 2, 5), new Target("other", 2, 5));

    static final List<String> FLAGS = List.of(
            "--write-qps=0",
            "--set=cluster.spread-size=1MB",
            "--set=engine.graph-rows=100",
            "--set=engine.head-rows=200",
            "--set=cluster.busy-reads=8");

    private record Target(String name, int dimension, int groups) {}

    private final Map<String, RegisterHistory> groups = new ConcurrentHashMap<>();
    private final Map<String, Integer> lastWritten = new ConcurrentHashMap<>();

    /** By index and node: when the last write that was acknowledged began. */
    private final Map<List<?>, Long> lastAcknowledged = new ConcurrentHashMap<>();

    private final AtomicInteger versions = new AtomicInteger();
    private final Map<String, LongAdder> counts = new ConcurrentSkipListMap<>();
    private final List<CompletableFuture<Void>> clients = new ArrayList<>();
    private volatile boolean stopped;

    static int indexCount() {
        return TARGETS.size();
    }

    void create(TestClient client) {
        client.createBucket("bucket");
        for (Target target : TARGETS) {
            Remote index = new Remote(client, target.name()).create(target.dimension(), "euclidean");
            var rows = new ArrayList<JsonObject>();
            for (int group = 0; group < target.groups(); group++) {
                rows.addAll(batch(target, group, 0));
                RegisterHistory register = register(target, group);
                register.acknowledged(register.begin(0, System.nanoTime()), System.nanoTime());
            }
            index.put(rows);
        }
        settle(client);
    }

    void settle(TestClient client) {
        TARGETS.forEach(target -> new Remote(client, target.name()).settle());
    }

    /** Gives a node a writer and a reader of its own, so that one that is paused holds up no other's. */
    void start(int node, Supplier<TestClient> client, long seed) {
        for (boolean writes : List.of(true, false)) {
            var random = new Random(seed * 100 + node * 2L + (writes ? 1 : 0));
            clients.add(CompletableFuture.runAsync(
                    () -> {
                        for (int turn = node; !stopped; turn++) {
                            Target target = TARGETS.get(turn % TARGETS.size());
                            try {
                                if (writes) {
                                    write(node, client.get(), target, random.nextInt(target.groups()));
                                } else {
                                    read(client.get(), target, random);
                                }
                            } catch (UncheckedIOException _) {
                                count("broken connections");
                            }
                            LockSupport.parkNanos(PAUSE_NANOS);
                        }
                    },
                    Thread::startVirtualThread));
        }
    }

    /** Whether each index has acknowledged a write that began after this time on one of the nodes. It throws what a client has found. */
    boolean isWrittenThrough(List<Integer> nodes, long nanos) {
        clients.stream().filter(CompletableFuture::isDone).forEach(CompletableFuture::join);
        return TARGETS.stream()
                .allMatch(target -> nodes.stream()
                        .anyMatch(node -> lastAcknowledged.getOrDefault(List.of(target, node), nanos) > nanos));
    }

    /** Reads every group. */
    void verify(TestClient client) {
        for (Target target : TARGETS) {
            long begun = System.nanoTime();
            Map<Integer, List<JsonObject>> byGroup = new Remote(client, target.name())
                    .list(1_000).stream()
                            .collect(Collectors.groupingBy(
                                    row -> row.getJsonObject("metadata").getInteger("group")));
            assertThat(byGroup).hasSize(target.groups());
            byGroup.forEach((group, rows) -> check(target, group, rows, begun));
        }
    }

    Map<String, LongAdder> counts() {
        return counts;
    }

    private void write(int node, TestClient client, Target target, int group) {
        int version = versions.incrementAndGet();
        RegisterHistory register = register(target, group);
        long begun = System.nanoTime();
        RegisterHistory.Write write = register.begin(version, begun);
        lastWritten.put(target.name(), group);
        if (call(client, target, "putVectors", JsonObject.of("vectors", new JsonArray(batch(target, group, version))))
                .isPresent()) {
            register.acknowledged(write, System.nanoTime());
            lastAcknowledged.put(List.of(target, node), begun);
        }
    }

    private void read(TestClient client, Target target, Random random) {
        int group =
                random.nextInt(4) == 0 ? random.nextInt(target.groups()) : lastWritten.getOrDefault(target.name(), 0);
        long begun = System.nanoTime();
        var query =
                JsonObject.of("queryVector", Remote.floats(point(target, random)), "topK", 10, "returnMetadata", true);
        switch (random.nextInt(4)) {
            case 0 ->
                call(
                                client,
                                target,
                                "getVectors",
                                JsonObject.of("keys", new JsonArray(keys(group)), "returnMetadata", true))
                        .ifPresent(reply -> check(target, group, Remote.vectors(reply.json()), begun));
            case 1 ->
                call(client, target, "queryVectors", query.put("filter", JsonObject.of("group", group)))
                        .ifPresent(reply -> check(target, group, Remote.vectors(reply.json()), begun));
            case 2 ->
                call(client, target, "queryVectors", query)
                        .ifPresent(reply -> assertThat(Remote.keys(Remote.vectors(reply.json())))
                                .as("a partial answer")
                                .hasSize(10)
                                .doesNotHaveDuplicates());
            default ->
                call(client, target, "countVectors", JsonObject.of("prefix", "g"))
                        .ifPresent(reply -> assertThat(reply.json().getInteger("count"))
                                .as("a partial answer")
                                .isEqualTo(target.groups() * GROUP_ROWS));
        }
    }

    private void check(Target target, int group, List<JsonObject> rows, long begun) {
        assertThat(Remote.keys(rows)).as("a partial answer").containsExactlyInAnyOrderElementsOf(keys(group));
        List<Integer> found = rows.stream()
                .map(row -> row.getJsonObject("metadata").getInteger("version"))
                .distinct()
                .toList();
        assertThat(found).as("half a batch").hasSize(1);
        register(target, group).read(found.getFirst(), begun, System.nanoTime());
    }

    /** Empty for a 503, the only refusal that a fault may cause. */
    private Optional<TestClient.Response> call(TestClient client, Target target, String operation, JsonObject body) {
        TestClient.Response response = client.call("bucket", operation, body.put("indexName", target.name()));
        count(response.status() == 503 ? "refused" : operation);
        return response.status() == 503 ? Optional.empty() : Optional.of(response.ok());
    }

    private void count(String what) {
        counts.computeIfAbsent(what, _ -> new LongAdder()).increment();
    }

    private RegisterHistory register(Target target, int group) {
        return groups.computeIfAbsent(target.name() + " group " + group, RegisterHistory::new);
    }

    private static List<String> keys(int group) {
        return IntStream.range(0, GROUP_ROWS)
                .mapToObj(row -> "g" + group + "/" + row)
                .toList();
    }

    private static List<JsonObject> batch(Target target, int group, int version) {
        var random = new Random(new SplittableRandom(group * 1_000_003L + version).nextLong());
        return keys(group).stream()
                .map(key -> Remote.vector(
                        key,
                        point(target, random),
                        JsonObject.of("group", group, "version", version, "padding", PADDING)))
                .toList();
    }

    private static float[] point(Target target, Random random) {
        float[] point = new float[target.dimension()];
        for (int i = 0; i < point.length; i++) {
            point[i] = random.nextInt(100);
        }
        return point;
    }

    @Override
    public void close() {
        stop();
        clients.forEach(CompletableFuture::join);
    }

    void stop() {
        stopped = true;
    }
}
