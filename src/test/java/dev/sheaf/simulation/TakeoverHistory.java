package dev.sheaf.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.catalog.Bucket;
import dev.sheaf.catalog.Catalog;
import dev.sheaf.catalog.Limits;
import dev.sheaf.catalog.RemoteCatalog;
import dev.sheaf.catalog.Store;
import dev.sheaf.catalog.VectorIndex;
import dev.sheaf.error.Problem;
import dev.sheaf.error.SheafException;
import dev.sheaf.filter.Filter;
import dev.sheaf.filter.Metadata;
import dev.sheaf.index.engine.Engine;
import dev.sheaf.segment.Shape;
import dev.sheaf.segment.VectorRecord;
import dev.sheaf.storage.objects.MemoryObjectStore;
import dev.sheaf.storage.objects.ObjectStore;
import dev.sheaf.storage.objects.WatchedStore;
import dev.sheaf.storage.remote.RemoteOptions;
import dev.sheaf.vector.Metric;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * One seeded history of servers that take an object store from each other. Their requests meet {@link RequestFaults},
 * and while one is paused, others start, write, seal and collect.
 */
final class TakeoverHistory implements AutoCloseable {
    private static final int PAIRS = 4;
    private static final int STEPS = 40;
    private static final int MOST_SERVERS = 5;
    private static final List<String> INDEXES = List.of("kept", "passing");
    private static final RemoteOptions OPTIONS = new RemoteOptions(Duration.ZERO, Duration.ofDays(1));

    private final Random random;
    private final Path folder;
    private final boolean checksEpochs;
    private final RequestFaults faults;
    private final ObjectStore objects = new MemoryObjectStore();
    private final List<Server> servers = new ArrayList<>();

    /** By index id: the newest acknowledged version of each pair of keys. */
    private final Map<String, int[]> acknowledged = new HashMap<>();

    private final Map<String, Integer> lastDeleteBegun = new HashMap<>();
    private int clock;
    private int started;

    private static final class Server {
        final ManualScheduler scheduler = new ManualScheduler();
        RemoteCatalog remote;
        boolean busy;
    }

    TakeoverHistory(long seed, Path folder, boolean checksEpochs) {
        random = new Random(new SplittableRandom(seed).nextLong());
        faults = new RequestFaults(
                random,
                60,
                this::pause,
                late -> {
                    var _ = late.get();
                },
                _ -> {});
        this.folder = folder;
        this.checksEpochs = checksEpochs;
    }

    /** Returns how many writes were acknowledged. */
    int run() {
        faults.during(() -> {
            start();
            for (int step = 0; step < STEPS; step++) {
                step();
            }
        });
        Server last = open();
        INDEXES.forEach(name -> read(last, name));
        for (int round = 0; round < 6; round++) {
            background(last);
        }
        INDEXES.forEach(name -> read(last, name));
        assertThat(RemoteCatalog.orphans(objects, last.remote.catalog()))
                .as("orphans")
                .isEmpty();
        return acknowledged.values().stream()
                .mapToInt(versions ->
                        (int) Arrays.stream(versions).filter(v -> v > 0).count())
                .sum();
    }

    private Object request(String call, Supplier<Object> action) {
        // Calls that are made side by side come in no fixed order, and must not use up the seed's numbers.
        if (!faults.apply() || call.matches("get .*|put .*(info|commit-0+)")) {
            return action.get();
        }
        if (call.startsWith("exists ") && !checksEpochs) {
            return false;
        }
        return faults.request(call, action, RequestFaults::storeUnavailable);
    }

    private void pause() {
        start();
        for (int steps = random.nextInt(12); steps > 0; steps--) {
            step();
        }
    }

    private void step() {
        List<Server> free = servers.stream().filter(server -> !server.busy).toList();
        int choice = random.nextInt(20);
        if (choice == 0 || free.isEmpty()) {
            start();
        } else if (choice == 1 && faults.hasLateRequest()) {
            faults.deliverLateRequest();
        } else {
            Server server = random.nextInt(4) > 0 ? free.getLast() : free.get(random.nextInt(free.size()));
            String index = INDEXES.get(random.nextInt(INDEXES.size()));
            server.busy = true;
            unlessRefused(() -> {
                if (choice < 10) {
                    write(server, index);
                } else if (choice < 14) {
                    read(server, index);
                } else if (choice < 19) {
                    background(server);
                } else {
                    delete(server);
                }
            });
            server.busy = false;
        }
    }

    private void start() {
        if (started < MOST_SERVERS || servers.isEmpty()) {
            unlessRefused(this::open);
        }
    }

    private Server open() {
        Path disk = folder.resolve("disk" + started++);
        assertThat(disk.toFile().mkdirs()).isTrue();
        var server = new Server();
        var engine = new Engine(disk, Store.options(6, Store.SOON, 500), server.scheduler);
        var watched = new WatchedStore(objects);
        watched.aroundEachCall(this::request);
        server.remote = RemoteCatalog.open(watched.connection(), disk, 64 << 20, OPTIONS, engine);
        servers.add(server);
        return server;
    }

    private void write(Server server, String name) {
        Catalog catalog = server.remote.catalog();
        Bucket bucket =
                catalog.findBucket("bucket").orElseGet(() -> catalog.createBucket("bucket", Map.of(), Limits.OSS));
        VectorIndex index = bucket.findIndex(name)
                .orElseGet(() ->
                        bucket.createIndex(name, new Shape(1, Metric.EUCLIDEAN, List.of()), Map.of(), Limits.OSS));
        int pair = random.nextInt(PAIRS);
        int version = ++clock;
        index.put(index.check(
                Stream.of("a", "b")
                        .map(half -> new VectorRecord(half + pair, new float[] {version}, Metadata.EMPTY))
                        .toList(),
                Limits.OSS));
        if (version > lastDeleteBegun.getOrDefault(name + index.id(), 0)) {
            int[] versions = acknowledged.computeIfAbsent(name + index.id(), _ -> new int[PAIRS]);
            versions[pair] = Math.max(versions[pair], version);
        }
    }

    private void delete(Server server) {
        Bucket bucket = server.remote.catalog().bucket("bucket");
        VectorIndex index = bucket.index(INDEXES.getLast());
        lastDeleteBegun.put(index.name() + index.id(), ++clock);
        acknowledged.remove(index.name() + index.id());
        bucket.deleteIndex(index.name());
    }

    private void read(Server server, String name) {
        var due = new HashMap<String, int[]>();
        acknowledged.forEach((id, versions) -> due.put(id, versions.clone()));
        due.keySet().removeIf(id -> !id.startsWith(name));
        if (server.remote
                        .storage()
                        .lease()
                        .held()
                        .handle((_, failure) -> failure)
                        .join()
                != null) {
            return;
        }
        Optional<VectorIndex> index =
                server.remote.catalog().findBucket("bucket").flatMap(bucket -> bucket.findIndex(name));
        int[] least = index.map(each -> due.remove(name + each.id())).orElse(new int[PAIRS]);
        assertThat(due.keySet()).as("indexes that have lost all their writes").isEmpty();
        if (index.isPresent()) {
            var found = new HashMap<String, Integer>();
            Store.list(index.get(), Filter.EVERYTHING, 100, 1, 0)
                    .forEach(row -> found.put(row.key(), (int) row.data()[0]));
            for (int pair = 0; pair < PAIRS; pair++) {
                assertThat(found.get("a" + pair)).as("the halves of a batch").isEqualTo(found.get("b" + pair));
                assertThat(found.getOrDefault("a" + pair, 0))
                        .as("an acknowledged write")
                        .isGreaterThanOrEqualTo(least[pair]);
            }
        }
    }

    private void background(Server server) {
        server.scheduler.advance(Duration.ofMinutes(1));
        for (int jobs = 0; jobs < 8 && (server.scheduler.runNextLong() || server.scheduler.runNextShort()); ) {
            jobs++;
        }
        server.remote.storage().collectGarbage();
    }

    /** Any refusal may happen, but for one that says that something stored is gone. */
    private static void unlessRefused(Runnable request) {
        try {
            request.run();
        } catch (SheafException e) {
            assertThat(e.problem()).as(e.getMessage()).isNotEqualTo(Problem.UNREADABLE_FILE);
        }
    }

    @Override
    public void close() {
        servers.forEach(server -> server.remote.close());
    }
}
