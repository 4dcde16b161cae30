package dev.sheaf.catalog;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.filter.Metadata;
import dev.sheaf.index.EngineOptions;
import dev.sheaf.segment.Shape;
import dev.sheaf.segment.VectorRecord;
import dev.sheaf.server.Await;
import dev.sheaf.storage.objects.MemoryObjectStore;
import dev.sheaf.storage.objects.ObjectStore;
import dev.sheaf.storage.objects.WatchedStore;
import dev.sheaf.storage.remote.ToolStorage;
import dev.sheaf.vector.Metric;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Copies and checks beside a writer that deletes what it drops at once, which is harder than a server's five seconds. */
class StoreCopyTest {
    private static final EngineOptions BUSY = Store.options(400, Store.SOON, 500);
    private static final Shape SHAPE = new Shape(2, Metric.EUCLIDEAN, List.of());

    @TempDir
    Path folder;

    /** Runs the action a few times, each with the number of the last write that was acknowledged before it. */
    private static void besideWrites(Catalog catalog, IntConsumer action) {
        Bucket bucket = catalog.createBucket("bucket", Map.of(), Limits.OSS);
        VectorIndex index = bucket.createIndex("index", SHAPE, Map.of(), Limits.OSS);
        var acknowledged = new AtomicInteger();
        var stop = new AtomicBoolean();
        CompletableFuture<Void> writer = CompletableFuture.runAsync(
                () -> {
                    for (int number = 0; !stop.get(); number++) {
                        Store.put(index, BackupTest.write(number));
                        acknowledged.set(number);
                        if (number % 10 == 0) {
                            bucket.createIndex("brief", SHAPE, Map.of(), Limits.OSS);
                            bucket.deleteIndex("brief");
                        }
                        LockSupport.parkNanos(2_000_000);
                    }
                },
                work -> Thread.ofPlatform().start(work));
        try {
            for (int round = 0; round < Integer.getInteger("sheaf.rounds", 5); round++) {
                int wanted = Math.max(BackupTest.GROUPS, acknowledged.get() + 9);
                Await.until("more is written", () -> acknowledged.get() >= wanted || writer.isDone());
                action.accept(acknowledged.get());
            }
        } finally {
            stop.set(true);
            writer.join();
        }
    }

    private Path copyOut(ObjectStore store, String name) {
        try (var reader = ToolStorage.forReading(store, folder)) {
            StoreCopy.toFolder(reader, folder.resolve(name), () -> {});
        }
        return folder.resolve(name);
    }

    private List<Inspection.Finding> check(ObjectStore store) {
        var findings = new ArrayList<Inspection.Finding>();
        try (var reader = ToolStorage.forReading(store, folder)) {
            Inspection.run(reader, findings::add);
        }
        return findings;
    }

    @Test
    void aCopyOfABusyStoreIsOneMomentOfTheIndex() {
        var store = new MemoryObjectStore();
        try (var writer = ToolStorage.takeOver(store, folder);
                var catalog = Catalog.open(writer.storage(), folder, BUSY)) {
            besideWrites(catalog, before -> {
                BackupTest.assertIsOneMomentAfter(before, copyOut(store, "copy" + before));
                assertThat(check(store))
                        .contains(new Inspection.Finding.Sound("bucket", "index", 1_000))
                        .noneMatch(Inspection.Finding.Faulty.class::isInstance);
            });
        }
    }

    @Test
    void aCopyOfABusyFolderIsOneMomentOfTheIndex() {
        Path data = folder.resolve("data");
        try (var catalog = Catalog.open(data, BUSY)) {
            besideWrites(catalog, before -> {
                var store = new MemoryObjectStore();
                try (var writer = ToolStorage.takeOver(store, folder)) {
                    StoreCopy.toStore(data, writer.storage());
                }
                BackupTest.assertIsOneMomentAfter(before, copyOut(store, "copy" + before));
            });
        }
    }

    @Test
    void whenAMergeTakesASegmentAwayTheOthersAreNotFetchedAgain() {
        var store = new MemoryObjectStore();
        var watched = new WatchedStore(store);
        try (var writer = ToolStorage.takeOver(store, folder);
                var catalog = Catalog.open(writer.storage(), folder, Store.options(10_000, Store.SOON, 100_000))) {
            VectorIndex index = catalog.createBucket("bucket", Map.of(), Limits.OSS)
                    .createIndex("index", new Shape(4_096, Metric.EUCLIDEAN, List.of()), Map.of(), Limits.OSS);
            Runnable settle =
                    () -> Await.until("it has settled", () -> index.stats().settled());
            List<VectorRecord> large = rows("large", 500);
            index.put(index.check(large, Limits.OSS));
            settle.run();
            index.put(index.check(rows("small", 70), Limits.OSS));
            settle.run();
            Await.until("two segments are left", () -> segments(store).size() == 2);
            List<ObjectStore.Item> before = segments(store);
            String largeKey = before.getLast().key();

            var merged = new AtomicBoolean();
            watched.beforeEachCall(call -> {
                if (call.equals("get " + largeKey) && !merged.getAndSet(true)) {
                    index.delete(
                            large.stream().limit(125).map(VectorRecord::key).toList(), Limits.OSS);
                    Await.until("it is gone", () -> !store.exists(largeKey));
                    settle.run();
                }
            });
            Path copy = copyOut(watched.connection(), "copy");

            assertThat(merged).isTrue();
            assertThat(watched.takeCalls())
                    .containsOnlyOnce("get " + before.getFirst().key());
            assertThat(Store.files(copy, ".seg")).hasSize(2);
            try (var restored = new Store(copy, Store.eager())) {
                assertThat(restored.list("index")).hasSize(445);
            }
        }
    }

    private static List<VectorRecord> rows(String prefix, int count) {
        return IntStream.range(0, count)
                .mapToObj(row -> new VectorRecord(prefix + row, new float[4_096], Metadata.EMPTY))
                .toList();
    }

    /** Smallest first. */
    private static List<ObjectStore.Item> segments(ObjectStore store) {
        return store.list("data/", "").stream()
                .filter(item -> item.key().endsWith(".seg"))
                .sorted(Comparator.comparingLong(ObjectStore.Item::bytes))
                .toList();
    }
}
