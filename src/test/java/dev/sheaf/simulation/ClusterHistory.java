package dev.sheaf.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.catalog.RemoteCatalog;
import dev.sheaf.catalog.Store;
import dev.sheaf.cluster.ClusterOptions;
import dev.sheaf.cluster.Housekeeping;
import dev.sheaf.cluster.LocalNetwork;
import dev.sheaf.cluster.LocalNode;
import dev.sheaf.error.Problem;
import dev.sheaf.error.SheafException;
import dev.sheaf.index.EngineOptions;
import dev.sheaf.index.engine.Engine;
import dev.sheaf.storage.objects.MemoryObjectStore;
import dev.sheaf.storage.objects.ObjectStore;
import dev.sheaf.storage.objects.WatchedStore;
import dev.sheaf.storage.remote.RemoteOptions;
import dev.sheaf.storage.remote.ToolStorage;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Random;
import java.util.SequencedMap;
import java.util.SplittableRandom;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/**
 * One seeded history of a cluster's real nodes, on one thread. Each node has its own idea of the members. Requests to
 * the store and to other nodes meet {@link RequestFaults}, while the nodes write, take over, merge and collect.
 */
final class ClusterHistory implements AutoCloseable {
    private static final int STEPS = 40;
    private static final int MOST_NODES = 5;
    private static final RemoteOptions PROTOCOL = new RemoteOptions(Duration.ZERO, Duration.ofDays(1));

    /** Such calls are made side by side, in no fixed order, and must not use up the seed's numbers. */
    private static final Pattern UNORDERED = Pattern.compile("get .*|put .*(/[a-z]+\\.info|commit-0+)|DeadRows");

    private static final class Node {
        final ManualScheduler scheduler = new ManualScheduler();
        LocalNode local;
        int calls;
        boolean paused;
        boolean dead;
    }

    private final Random random;
    private final Path folder;
    private final boolean checksEpochs;
    private final ClusterOptions options;
    private final EngineOptions engine;
    private final RequestFaults faults;
    private final ClusterWorkload workload;
    private final ObjectStore objects = new MemoryObjectStore();
    private final LocalNetwork network = new LocalNetwork();
    private final SequencedMap<String, Node> nodes = new LinkedHashMap<>();
    private final List<String> trace = new ArrayList<>();
    private int started;

    ClusterHistory(long seed, Path folder, boolean checksEpochs) {
        random = new Random(new SplittableRandom(seed).nextLong());
        faults = new RequestFaults(random, 100, this::pause, ClusterHistory::deliverUnlessAway, trace::add);
        workload = new ClusterWorkload(random, trace::add);
        this.folder = folder;
        this.checksEpochs = checksEpochs;
        // In one history of four, segments get graphs, and other nodes build them. In every other, all reads are a
        // follower's.
        boolean spread = random.nextInt(4) == 0;
        engine = new EngineOptions(
                6, Store.SOON, spread ? 2 : 500, 1 << 20, 1 << 20, 1, 1 << 29, 0, 128, Store.NEVER, 0);
        options = new ClusterOptions(
                spread ? 1 : 1 << 30,
                random.nextInt(2),
                Duration.ZERO,
                Duration.ZERO,
                Duration.ZERO,
                new Random(seed)::nextLong);
        network.holdViews();
        network.use(this::call);
    }

    /** Returns how many writes were acknowledged. */
    int run() {
        IntStream.range(0, 3).forEach(_ -> start());
        heal();
        workload.begin(nodes.firstEntry().getValue().local.catalog());
        faults.during(() -> IntStream.range(0, STEPS).forEach(_ -> step()));
        checkWithEmptyDisk();
        return workload.acknowledgedWrites();
    }

    /** Each step, with the faults that it met. */
    List<String> trace() {
        return trace;
    }

    long callsOf(String kind) {
        return network.callsOf(kind);
    }

    private void checkWithEmptyDisk() {
        List.copyOf(nodes.values()).forEach(this::kill);
        Node last = start();
        ClusterWorkload.INDEXES.forEach(name -> workload.read(last.local.catalog(), name));
        // A folder that a node failed to create is known for garbage only after the next change.
        workload.changeAttribute(last.local.catalog());
        for (int round = 0; round < 4; round++) {
            background(last);
        }
        ClusterWorkload.INDEXES.forEach(name -> workload.read(last.local.catalog(), name));
        try (var tool = ToolStorage.forReading(objects, folder)) {
            assertThat(RemoteCatalog.orphans(objects, tool.storage()))
                    .as("orphans")
                    .isEmpty();
        }
    }

    private void step() {
        List<Node> free = nodes.values().stream()
                .filter(node -> !node.dead && node.calls == 0)
                .toList();
        if (free.isEmpty()) {
            return;
        }
        Node node = free.get(random.nextInt(free.size()));
        String index = ClusterWorkload.INDEXES.get(random.nextInt(ClusterWorkload.INDEXES.size()));
        int choice = random.nextInt(40);
        trace.add(node.local.name() + " " + choice);
        on(node, () -> {
            try {
                switch (choice) {
                    case 0 -> replace(node);
                    case 1, 2 -> faults.deliverLateRequest();
                    case 3 -> heal();
                    case 4, 5, 6, 7 -> changeView(node);
                    case 8 -> workload.deleteIndex(node.local.catalog());
                    case 9, 10 -> workload.changeAttribute(node.local.catalog());
                    case 11, 12, 13, 14, 15, 16 -> background(node);
                    case 17, 18, 19, 20, 21, 22, 23, 24 -> workload.read(node.local.catalog(), index);
                    default -> workload.write(node.local.catalog(), index);
                }
            } catch (SheafException e) {
                // Any refusal may happen, but for one that says that something stored is gone, or that the code has
                // failed.
                trace.add(e.problem().name());
                assertThat(e.problem()).as(e.getMessage()).isNotEqualTo(Problem.UNREADABLE_FILE);
                assertThat(e.getMessage()).doesNotContain("fault of its own");
            }
            return true;
        });
    }

    private <T> T on(Node node, Supplier<T> work) {
        node.calls++;
        try {
            return work.get();
        } finally {
            node.calls--;
        }
    }

    private Node start() {
        String name = "node-" + started++;
        Path disk = folder.resolve(name);
        assertThat(disk.toFile().mkdirs()).isTrue();
        var node = new Node();
        var watched = new WatchedStore(checksEpochs ? objects : withoutEpochCheck());
        watched.aroundEachCall(
                (call, action) -> node.local == null || UNORDERED.matcher(call).matches()
                        ? action.get()
                        : faults.request(call, action, RequestFaults::storeUnavailable));
        node.local = LocalNode.start(
                name, network, watched.connection(), disk, PROTOCOL, new Engine(disk, engine, node.scheduler), options);
        nodes.put(name, node);
        return node;
    }

    /** A writer never sees a later marker after a write. Its lease, which another thread renews, still does. */
    private ObjectStore withoutEpochCheck() {
        return new MemoryObjectStore((MemoryObjectStore) objects) {
            @Override
            public List<Item> list(String prefix, String after) {
                boolean isCheck = prefix.startsWith("cluster/writers/") && !after.isEmpty() && faults.isDriver();
                return isCheck ? List.of() : super.list(prefix, after);
            }
        };
    }

    private void replace(Node node) {
        if (started < MOST_NODES) {
            if (random.nextBoolean()) {
                node.local.node().leave(1);
            }
            kill(node);
            changeView(start());
        }
    }

    private void kill(Node node) {
        if (!node.dead) {
            node.dead = true;
            network.remove(node.local.name());
            node.local.close();
        }
    }

    private List<String> alive() {
        return nodes.keySet().stream().filter(name -> !nodes.get(name).dead).toList();
    }

    private void heal() {
        alive().forEach(name -> network.setView(name, alive()));
    }

    /** It may leave out the living, and keep the dead. */
    private void changeView(Node node) {
        String self = node.local.name();
        network.setView(
                self,
                nodes.keySet().stream()
                        .filter(name -> name.equals(self) || random.nextInt(nodes.get(name).dead ? 6 : 2) == 0)
                        .toList());
    }

    private byte[] call(String from, String to, String kind, Supplier<byte[]> deliver) {
        Supplier<byte[]> unlessAway = () -> {
            Node target = nodes.get(to);
            if (target.dead || target.paused) {
                throw LocalNetwork.lost();
            }
            return faults.isDriver() ? on(target, deliver) : deliver.get();
        };
        return faults.isDriver() && UNORDERED.matcher(kind).matches()
                ? faults.without(unlessAway)
                : faults.request(kind, unlessAway, LocalNetwork::lost);
    }

    private static void deliverUnlessAway(Supplier<?> lateRequest) {
        try {
            var _ = lateRequest.get();
        } catch (UncheckedIOException _) {
            // Its node is away.
        }
    }

    /** All nodes that are in the middle of something stand still, and one that is not takes them for dead. */
    private void pause() {
        List<Node> stopped = nodes.values().stream()
                .filter(node -> node.calls > 0 && !node.paused)
                .toList();
        stopped.forEach(node -> node.paused = true);
        try {
            List<String> running =
                    alive().stream().filter(name -> !nodes.get(name).paused).toList();
            running.stream().filter(_ -> random.nextInt(4) > 0).forEach(name -> network.setView(name, running));
            for (int steps = random.nextInt(12); steps > 0; steps--) {
                step();
            }
        } finally {
            stopped.forEach(node -> node.paused = false);
        }
    }

    private void background(Node node) {
        Housekeeping housekeeping = node.local.node().housekeeping();
        housekeeping.handOver(1);
        housekeeping.resume(1);
        node.scheduler.advance(Duration.ofMinutes(1));
        for (int jobs = 0; jobs < 8 && (node.scheduler.runNextLong() || node.scheduler.runNextShort()); ) {
            jobs++;
        }
        housekeeping.sweep();
        node.local.store().collectGarbage();
    }

    @Override
    public void close() {
        nodes.values().forEach(this::kill);
    }
}
