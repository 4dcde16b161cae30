package dev.sheaf.reliability;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.server.JarServer;
import dev.sheaf.server.TestClient;
import dev.sheaf.storage.objects.Parallel;
import dev.sheaf.storage.s3.FaultProxy;
import dev.sheaf.storage.s3.S3ObjectStore;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.DoubleSummaryStatistics;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

/**
 * Three nodes as processes, on S3Proxy, under {@link ClusterLoad}. Each round brings one fault on one node, waits until the
 * others write every index, and mends it. {@code -Dsheaf.rounds=N} and {@code -Dsheaf.seed=N} vary it. Nodes are cut off
 * from each other only under {@code .ci/with-own-network}.
 */
@EnabledOnOs(OS.LINUX)
class ClusterIT {
    private static final boolean OWN_NETWORK = "yes".equals(System.getenv("OWN_NETWORK"));
    private static final int ROUNDS = Integer.getInteger("sheaf.rounds", 4);
    private static final long SEED = Long.getLong("sheaf.seed", 1);
    private static final List<Integer> NODES = List.of(0, 1, 2);

    private static final Duration LEAST_CUT = Duration.ofSeconds(12);

    private enum Fault {
        KILL,
        PAUSE,
        CUT_FROM_NODES,
        CUT_FROM_STORE,
        KILL_AT_ANY_MOMENT,
        RESTART,
    }

    private final Random random = new Random(SEED);
    private final AtomicReferenceArray<JarServer> servers = new AtomicReferenceArray<>(NODES.size());
    private final Map<Fault, DoubleSummaryStatistics> outages = new EnumMap<>(Fault.class);
    private final ClusterLoad load = new ClusterLoad();
    private StoreRig rig;
    private List<FaultProxy> links;

    @Test
    void noWriteIsLostAndNoAnswerIsStaleOrPartial(@TempDir Path folder) throws Exception {
        List<Fault> faults = Stream.of(Fault.values())
                .filter(fault -> OWN_NETWORK || fault != Fault.CUT_FROM_NODES)
                .toList();
        try (var opened = new StoreRig(folder)) {
            rig = opened;
            links = NODES.stream()
                    .map(_ -> rig.newProxy().delay(Duration.ofMillis(2)))
                    .toList();
            Parallel.forEach(NODES, this::start);
            await("one cluster", this::isWhole);
            assertListensOnlyOnItsAddress(0);
            load.create(client(0));
            NODES.forEach(node -> load.start(node, () -> client(node), SEED));
            await("the large index to be spread", () -> status(0).allMatch(node -> node.getLong("shareBytes") > 0));
            for (int round = 0; round < ROUNDS; round++) {
                Fault fault = faults.get(round % faults.size());
                double mending = runRound(fault);
                links.forEach(FaultProxy::takeExchanges);
                System.out.printf(
                        Locale.ROOT,
                        "Round %d, %s: whole again %.1f s after its end. %s%n",
                        round + 1,
                        fault,
                        mending,
                        load.counts());
            }
            load.close();
            NODES.forEach(node -> load.verify(client(node)));
            if (ROUNDS > faults.size()) {
                assertAllGarbageGoes();
            }
            rig.assertUndamaged();
        } finally {
            load.stop();
            if (Boolean.getBoolean("sheaf.showLogs")) {
                System.out.println(logs());
            }
            outages.forEach((fault, seconds) -> System.out.printf(
                    Locale.ROOT,
                    "%s, %d times: every index was written again after %.1f s on average, %.1f s at most.%n",
                    fault,
                    seconds.getCount(),
                    seconds.getAverage(),
                    seconds.getMax()));
        }
    }

    /** Returns the seconds from the end of the fault until all nodes are one cluster. */
    private double runRound(Fault fault) {
        int victim = fault == Fault.KILL_AT_ANY_MOMENT ? random.nextInt(NODES.size()) : aWriter();
        JarServer server = servers.get(victim);
        LockSupport.parkNanos(random.nextLong(Duration.ofSeconds(1).toNanos()));
        long begun = System.nanoTime();
        switch (fault) {
            case KILL, KILL_AT_ANY_MOMENT -> server.kill();
            case RESTART -> server.stop();
            case PAUSE -> server.signal("STOP");
            case CUT_FROM_NODES -> changeRules("add", victim);
            case CUT_FROM_STORE -> links.get(victim).goSilent();
        }
        long inForce = System.nanoTime();
        if (fault != Fault.KILL_AT_ANY_MOMENT) {
            List<Integer> others = NODES.stream().filter(node -> node != victim).toList();
            await("writes after " + fault, () -> load.isWrittenThrough(others, inForce));
            outages.computeIfAbsent(fault, _ -> new DoubleSummaryStatistics())
                    .accept((System.nanoTime() - begun) / 1e9);
        }
        switch (fault) {
            case KILL, KILL_AT_ANY_MOMENT, RESTART -> {
                assertNoFaultOfItsOwn(server);
                start(victim);
            }
            case PAUSE -> server.signal("CONT");
            case CUT_FROM_NODES -> {
                // Both sides then claim every index, and take it from each other.
                await("the cut to last", () -> System.nanoTime() - inForce > LEAST_CUT.toNanos());
                changeRules("del", victim);
            }
            case CUT_FROM_STORE -> links.get(victim).recover();
        }
        long mended = System.nanoTime();
        await("one cluster after " + fault, this::isWhole);
        long whole = System.nanoTime();
        await(
                "writes through every node",
                () -> NODES.stream().allMatch(node -> load.isWrittenThrough(List.of(node), whole)));
        return (whole - mended) / 1e9;
    }

    /** Each start has an empty disk. */
    private void start(int node) {
        var flags = new ArrayList<>(List.of("--cluster", "--host", address(node)));
        flags.addAll(ClusterLoad.FLAGS);
        servers.set(node, rig.serveThrough(links.get(node), flags));
    }

    /** It has the APIs' port and the cluster's, and no datagram socket, which multicast would need. */
    private void assertListensOnlyOnItsAddress(int node) throws IOException {
        String all = new String(
                new ProcessBuilder("ss", "--no-header", "--listening", "--tcp", "--udp", "--numeric", "--processes")
                        .start()
                        .getInputStream()
                        .readAllBytes(),
                UTF_8);
        assertThat(all.lines()
                        .filter(line -> line.contains(
                                "pid=" + servers.get(node).process().pid() + ",")))
                .hasSize(2)
                .allMatch(line -> line.startsWith("tcp") && line.contains(address(node)));
    }

    private int aWriter() {
        List<Integer> writers = status(0)
                .filter(node -> node.getLong("writtenIndexes") > 0)
                .map(node -> NODES.stream()
                        .filter(each -> node.getString("name").startsWith(address(each)))
                        .findAny()
                        .orElseThrow())
                .toList();
        return writers.isEmpty() ? 0 : writers.get(random.nextInt(writers.size()));
    }

    private boolean isWhole() {
        return NODES.stream().allMatch(node -> status(node).count() == NODES.size());
    }

    private Stream<JsonObject> status(int node) {
        TestClient.Response response = client(node).send("GET", "/?clusterStatus", "");
        return response.status() == 503
                ? Stream.empty()
                : response.ok().json().getJsonArray("nodes").stream().map(JsonObject.class::cast);
    }

    private void assertAllGarbageGoes() {
        load.settle(client(0));
        try (S3ObjectStore store = rig.connect()) {
            var garbage = new AtomicReference<List<String>>();
            try {
                await(
                        "the collection",
                        () -> garbage.updateAndGet(_ -> Garbage.in(store, 1 + ClusterLoad.indexCount()))
                                .isEmpty());
            } finally {
                assertThat(garbage.get()).isEmpty();
            }
        }
        NODES.forEach(node -> assertNoFaultOfItsOwn(servers.get(node)));
    }

    /** After a pause, Vert.x reports whatever its threads were doing as blocked. */
    private static void assertNoFaultOfItsOwn(JarServer server) {
        assertThat(server.output().replaceAll("Thread blocked(\\R\\tat .*)*", ""))
                .doesNotContain("\tat dev.sheaf", "damaged");
    }

    private void await(String what, BooleanSupplier condition) {
        long deadline = System.nanoTime() + Duration.ofMinutes(2).toNanos();
        while (!condition.getAsBoolean()) {
            assertThat(deadline - System.nanoTime())
                    .as(() -> "time left for " + what + logs())
                    .isPositive();
            LockSupport.parkNanos(Duration.ofMillis(200).toNanos());
        }
    }

    private String logs() {
        return NODES.stream()
                .map(node -> "\n== " + address(node) + "\n" + servers.get(node).output())
                .collect(Collectors.joining());
    }

    private static void changeRules(String verb, int victim) {
        for (int other : NODES) {
            if (other != victim) {
                JarServer.run(
                        "ip", "rule", verb, "pref", "10", "from", address(victim), "to", address(other), "blackhole");
                JarServer.run(
                        "ip", "rule", verb, "pref", "10", "from", address(other), "to", address(victim), "blackhole");
            }
        }
    }

    private TestClient client(int node) {
        return servers.get(node).client();
    }

    private static String address(int node) {
        return "127.0.0." + (node + 2);
    }
}
