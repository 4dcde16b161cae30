package dev.sheaf.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.catalog.Bucket;
import dev.sheaf.catalog.Limits;
import dev.sheaf.catalog.RemoteCatalog;
import dev.sheaf.catalog.Store;
import dev.sheaf.catalog.VectorIndex;
import dev.sheaf.cluster.ClusterOptions;
import dev.sheaf.cluster.Housekeeping;
import dev.sheaf.cluster.LocalNetwork;
import dev.sheaf.cluster.LocalNode;
import dev.sheaf.error.Problem;
import dev.sheaf.error.SheafException;
import dev.sheaf.filter.Filter;
import dev.sheaf.filter.Metadata;
import dev.sheaf.index.EngineOptions;
import dev.sheaf.index.engine.Engine;
import dev.sheaf.segment.Shape;
import dev.sheaf.segment.VectorRecord;
import dev.sheaf.storage.objects.MemoryObjectStore;
import dev.sheaf.storage.objects.ObjectStore;
import dev.sheaf.storage.objects.WatchedStore;
import dev.sheaf.storage.remote.RemoteOptions;
import dev.sheaf.storage.remote.ToolStorage;
import dev.sheaf.vector.Metric;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.SequencedMap;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/**
 * One seeded history of a cluster's real nodes, on one thread. Each node has its own idea of the members. At any request to
 * the store or to another node, the caller may be paused while the others write, take over, merge and collect; the request
 * may be lost, lose its reply, or arrive long after it was given up.
 */
final class ClusterHistory implements AutoCloseable {
    private static final int PAIRS = 3;
    private static final int STEPS = 40;
    private static final int MOST_NODES = 5;
    private static final List<String> INDEXES = List.of("kept", "kept", "passing");
    private static final RemoteOptions PROTOCOL = new RemoteOptions(Duration.ZERO, Duration.ofDays(1));
    private static final Shape SHAPE = new Shape(1, Metric.EUCLIDEAN, List.of());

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
    private final Thread driver = Thread.currentThread();
    private final ObjectStore objects = new MemoryObjectStore();
    private final LocalNetwork network = new LocalNetwork();
    private final SequencedMap<String, Node> nodes = new LinkedHashMap<>();
    private final List<Supplier<?>> lateRequests = new ArrayList<>();
    private final Map<String, RegisterHistory> registers = new HashMap<>();
    private final List<String> trace = new ArrayList<>();
    private long clock;
    private int started;
    private int acknowledged;
    private boolean faulty;

    /** From within a pause, where the paused node's own error handling would swallow it. */
    private Throwable violation;

    ClusterHistory(long seed, Path folder, boolean checksEpochs) {
        random = new Random(new SplittableRandom(seed).nextLong());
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
        nodes.firstEntry().getValue().local.catalog().createBucket("bucket", Map.of(), Limits.OSS);
        faulty = true;
        for (int step = 0; step < STEPS; step++) {
            step();
        }
        if (violation != null) {
            throw new AssertionError(violation.getMessage(), violation);
        }
        faulty = false;
        while (!lateRequests.isEmpty()) {
            deliverLateRequest();
        }
        checkWithEmptyDisk();
        return acknowledged;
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
        INDEXES.forEach(name -> read(last, name));
        // A folder that a node failed to create is known for garbage only after the next change.
        changeAttribute(last);
        for (int round = 0; round < 4; round++) {
            background(last);
        }
        INDEXES.forEach(name -> read(last, name));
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
        String index = INDEXES.get(random.nextInt(INDEXES.size()));
        int choice = random.nextInt(40);
        trace.add(node.local.name() + " " + choice);
        on(node, () -> {
            try {
                switch (choice) {
                    case 0 -> replace(node);
                    case 1, 2 -> deliverLateRequest();
                    case 3 -> heal();
                    case 4, 5, 6, 7 -> changeView(node);
                    case 8 -> deleteIndex(node);
                    case 9, 10 -> changeAttribute(node);
                    case 11, 12, 13, 14, 15, 16 -> background(node);
                    case 17, 18, 19, 20, 21, 22, 23, 24 -> read(node, index);
                    default -> write(node, index);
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
        watched.aroundEachCall((call, action) ->
                node.local == null ? action.get() : request(call, action, ClusterHistory::unavailable));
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
                boolean isCheck = prefix.startsWith("cluster/writers/")
                        && !after.isEmpty()
                        && Thread.currentThread().equals(driver);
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
            return Thread.currentThread().equals(driver) ? on(target, deliver) : deliver.get();
        };
        if (!UNORDERED.matcher(kind).matches() || !Thread.currentThread().equals(driver)) {
            return request(kind, unlessAway, LocalNetwork::lost);
        }
        boolean wasFaulty = faulty;
        faulty = false;
        try {
            return unlessAway.get();
        } finally {
            faulty = wasFaulty;
        }
    }

    private <T> T request(String call, Supplier<T> action, Supplier<RuntimeException> failure) {
        if (!Thread.currentThread().equals(driver)
                || !faulty
                || UNORDERED.matcher(call).matches()) {
            return action.get();
        }
        int luck = random.nextInt(100);
        if (luck < 7) {
            trace.add(call.split(" ", -1)[0] + " " + luck);
        }
        if (luck < 3) {
            pause();
        } else if (luck == 3) {
            throw failure.get();
        } else if (luck == 4 && !call.startsWith("upload ")) {
            lateRequests.add(action);
            throw failure.get();
        }
        T result = action.get();
        if (luck == 5) {
            throw failure.get();
        } else if (luck == 6) {
            pause();
        }
        return result;
    }

    private void deliverLateRequest() {
        if (lateRequests.isEmpty()) {
            return;
        }
        try {
            var _ = lateRequests.remove(random.nextInt(lateRequests.size())).get();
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
        } catch (AssertionError | RuntimeException e) {
            violation = violation == null ? e : violation;
        } finally {
            stopped.forEach(node -> node.paused = false);
        }
    }

    private RegisterHistory register(String name) {
        return registers.computeIfAbsent(name, RegisterHistory::new);
    }

    private void record(RegisterHistory register, Object value, Runnable change) {
        RegisterHistory.Write write = register.begin(value, ++clock);
        change.run();
        register.acknowledged(write, ++clock);
    }

    private void write(Node node, String name) {
        Bucket bucket = node.local.catalog().bucket("bucket");
        if (bucket.findIndex(name).isEmpty()) {
            String birth = Long.toString(++clock);
            record(register(name), birth, () -> bucket.createIndex(name, SHAPE, Map.of("birth", birth), Limits.OSS));
        }
        VectorIndex index = bucket.index(name);
        int pair = random.nextInt(PAIRS);
        RegisterHistory register = register(index.id() + " pair " + pair);
        List<String> keys = List.of("a" + pair, "b" + pair);
        if (random.nextInt(6) == 0) {
            record(register, null, () -> index.delete(keys, Limits.OSS));
        } else {
            float version = ++clock;
            List<VectorRecord> halves = keys.stream()
                    .map(key -> new VectorRecord(key, new float[] {version}, Metadata.EMPTY))
                    .toList();
            record(register, version, () -> index.put(index.check(halves, Limits.OSS)));
        }
        acknowledged++;
    }

    private void deleteIndex(Node node) {
        Bucket bucket = node.local.catalog().bucket("bucket");
        record(register(INDEXES.getLast()), null, () -> bucket.deleteIndex(INDEXES.getLast()));
    }

    private void changeAttribute(Node node) {
        Bucket bucket = node.local.catalog().bucket("bucket");
        String value = Long.toString(++clock);
        record(register("policy"), value, () -> bucket.updateAttributes(attributes -> attributes.put("policy", value)));
    }

    private void read(Node node, String name) {
        long begun = ++clock;
        Bucket bucket = node.local.catalog().bucket("bucket");
        register("policy").read(bucket.attributes().get("policy"), begun, ++clock);
        Optional<VectorIndex> index = bucket.findIndex(name);
        register(name).read(index.map(each -> each.attributes().get("birth")).orElse(null), begun, ++clock);
        if (index.isPresent()) {
            var found = new HashMap<String, Float>();
            Store.list(index.get(), Filter.EVERYTHING, 100, 1, 0).forEach(row -> found.put(row.key(), row.data()[0]));
            for (int pair = 0; pair < PAIRS; pair++) {
                assertThat(found.get("a" + pair)).as("the halves of a batch").isEqualTo(found.get("b" + pair));
                register(index.get().id() + " pair " + pair).read(found.get("a" + pair), begun, ++clock);
            }
            trace.add(new TreeMap<>(found).toString());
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

    private static SheafException unavailable() {
        return new SheafException(Problem.STORE_UNAVAILABLE, "The simulated store did not answer.");
    }

    @Override
    public void close() {
        faulty = false;
        nodes.values().forEach(this::kill);
    }
}
