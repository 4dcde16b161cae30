package dev.sheaf.catalog;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sheaf.error.Problem;
import dev.sheaf.error.SheafException;
import dev.sheaf.filter.Filter;
import dev.sheaf.filter.Metadata;
import dev.sheaf.index.EngineOptions;
import dev.sheaf.index.IndexStats;
import dev.sheaf.index.engine.Engine;
import dev.sheaf.segment.VectorRecord;
import dev.sheaf.storage.Storage;
import dev.sheaf.storage.local.DataFolder;
import dev.sheaf.storage.local.Disk;
import dev.sheaf.vector.Metric;
import java.io.File;
import java.io.IOException;
import java.lang.reflect.Proxy;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Sealing, merging and the bounds that all indexes share, on real files. */
class CompactionTest {
    private static final DataKind KIND = DataKind.PLAIN;

    private final Random random = new Random(1);

    @TempDir
    Path folder;

    private List<VectorRecord> rows(int from, int to) {
        return IntStream.range(from, to)
                .mapToObj(i -> new VectorRecord("key-" + i, KIND.next(random), Metadata.EMPTY))
                .toList();
    }

    private static List<String> keys(int from, int to) {
        return IntStream.range(from, to).mapToObj(i -> "key-" + i).toList();
    }

    private Store open(EngineOptions options) {
        var store = new Store(folder, options);
        store.create("index", KIND.dimension(), KIND.metric);
        return store;
    }

    private static EngineOptions bounded(
            int unindexedRows, long buildMemory, int openIndexes, Duration idle, long reserve) {
        return new EngineOptions(
                1_000, Store.SOON, 500, 1 << 20, unindexedRows, 2, buildMemory, 0, openIndexes, idle, reserve);
    }

    @Test
    void aBulkLoadSettlesIntoOneSegmentThatATrickleNeverRewrites() {
        try (Store store = open(Store.options(1_000, Duration.ofMillis(300), 500))) {
            store.put("index", rows(0, 6_000));
            store.settle("index");
            IndexStats stats = store.index("index").stats();
            assertThat(stats).isEqualTo(new IndexStats(6_000, 0, 1, stats.bytesOnDisk(), true));
            Path large = Store.files(folder, ".seg").getFirst();
            assertThat(stats.bytesOnDisk()).isEqualTo(large.toFile().length());

            store.restart(Store.eager());
            for (int i = 0; i < 30; i++) {
                store.put("index", rows(6_000 + 10 * i, 6_010 + 10 * i));
                store.delete("index", keys(i, i + 1));
                store.settle("index");
            }

            assertThat(Store.files(folder, ".seg")).hasSize(2).contains(large);
            assertThat(Store.files(folder, ".log")).isEmpty();
        }
    }

    @Test
    void aTrickleThatStartsDuringTheLastMergeDoesNotRepeatIt() {
        try (Store store = open(Store.options(1 << 20, Duration.ofMillis(200), 500))) {
            store.put("index", rows(0, 8_000));
            Store.await("the merge", () -> isBuildingOrBuilt(store));
            int next = 8_000;
            while (store.index("index").stats().unindexedCount() > 1_000) {
                store.put("index", rows(next, ++next));
                long seals = store.catalog().stats().seals();
                Store.await(
                        "its seal",
                        () -> store.catalog().stats().seals() > seals
                                || store.index("index").stats().settled());
            }
            store.settle("index");

            assertThat(store.index("index").stats().segmentCount()).isEqualTo(next > 8_000 ? 2 : 1);
        }
    }

    /** A running job would not tell: the seal counts as one until after it is done. */
    private boolean isBuildingOrBuilt(Store store) {
        IndexStats stats = store.index("index").stats();
        List<String> names = List.of(indexFolder().toFile().list());
        long segmentFiles = names.stream().filter(name -> name.endsWith(".seg")).count();
        boolean sealed = names.stream().noneMatch(name -> name.endsWith(".log"));
        return stats.settled()
                || (sealed
                        && segmentFiles > stats.segmentCount()
                        && stats.equals(store.index("index").stats()));
    }

    private Path indexFolder() {
        return folder.resolve("buckets/bucket")
                .toFile()
                .listFiles(File::isDirectory)[0]
                .toPath();
    }

    /** One thread builds the same graph each time, so any other graph shows that the effort changed. */
    @Test
    void aQueryAmongWritesHurriesTheNextBuild() throws IOException {
        List<VectorRecord> rows = rows(0, 1_000);
        var options = new EngineOptions(1_000, Store.NEVER, 500, 1 << 20, 1 << 20, 1, 1 << 28, 0, 128, Store.NEVER, 0);
        var segments = new ArrayList<byte[]>();
        for (boolean queried : List.of(false, false, true)) {
            Path data = folder.resolve("run-" + segments.size());
            try (var store = new Store(data, options)) {
                store.create("index", KIND.dimension(), KIND.metric);
                if (queried) {
                    store.query("index", KIND.next(random), 1, Filter.EVERYTHING, 0.9);
                }
                store.put("index", rows);
                store.settle("index");
                segments.add(Files.readAllBytes(Store.files(data, ".seg").getFirst()));
            }
        }

        assertThat(segments.get(0)).isEqualTo(segments.get(1)).isNotEqualTo(segments.get(2));
    }

    @Test
    void indexesThatTogetherExceedTheBuildMemoryAllGetTheirGraphs() {
        try (var store = new Store(folder, bounded(1 << 20, 3 << 20, 128, Store.NEVER, 0))) {
            List<String> names = List.of("a", "b", "c", "d", "small");
            names.forEach(name -> store.create(name, KIND.dimension(), KIND.metric));
            names.forEach(name -> store.put(name, rows(0, name.length() == 1 ? 3_000 : 600)));

            names.forEach(store::settle);

            names.forEach(name ->
                    assertThat(store.index(name).stats().unindexedCount()).isZero());
        }
    }

    @Test
    void newRowsGetTheirGraphWhileABuildInPartitionsGoesOn() {
        EngineOptions options = Store.buildingInMemory(2_200);
        try (Store store = open(Store.options(10_000, Store.SOON, 1 << 20))) {
            store.put("index", rows(0, 2_200));
            store.settle("index");
        }
        var begun = new CompletableFuture<Void>();
        var mayEnd = new CompletableFuture<Void>();
        DataFolder data = DataFolder.take(folder, Disk.LOCAL, Runnable::run);
        var holdsFirstJob = (Storage) Proxy.newProxyInstance(
                getClass().getClassLoader(), new Class<?>[] {Storage.class}, (_, method, arguments) -> {
                    if (method.getName().equals("putSegment") && begun.complete(null)) {
                        mayEnd.join();
                    }
                    return method.invoke(data.storage(), arguments);
                });
        try (Catalog catalog = Catalogs.open(holdsFirstJob, new Engine(folder, options), data::close)) {
            VectorIndex index = catalog.bucket("bucket").index("index");
            Store.await("the large build", begun::isDone);

            index.put(index.check(rows(2_200, 2_700), Limits.OSS));
            Store.await("the new rows' graph", () -> index.stats().unindexedCount() == 2_200);

            mayEnd.complete(null);
            Store.await("the index to settle", () -> index.stats().settled());
            assertThat(index.stats())
                    .extracting(IndexStats::vectorCount, IndexStats::unindexedCount)
                    .containsExactly(2_700L, 0L);
            assertThat(catalog.stats().failedJobs()).isZero();
        }
    }

    @Test
    void aRestartRebuildsNothingAndResumesWhatWasDue() {
        try (Store store = open(Store.eager())) {
            store.put("index", rows(0, 2_000));
            store.settle("index");
            List<Path> files = Store.files(folder, "");
            store.restart(Store.options(10_000, Store.NEVER, 500));
            assertThat(store.query("index", KIND.next(random), 1, Filter.EVERYTHING, 0.9)
                            .graphWalks())
                    .isEqualTo(1);
            assertThat(store.index("index").stats().settled()).isTrue();
            assertThat(Store.files(folder, "")).isEqualTo(files);

            store.put("index", rows(2_000, 2_010));
            assertThat(store.index("index").stats())
                    .extracting(IndexStats::unindexedCount, IndexStats::settled)
                    .containsExactly(10L, false);
            store.restart(Store.eager());
            Store.await(
                    "a seal with no request to prompt it",
                    () -> store.catalog().stats().seals() == 1);
        }
    }

    @Test
    void deadRowsGiveBackTheirSpace() {
        try (Store store = open(Store.eager())) {
            store.put("index", rows(0, 4_000));
            store.settle("index");
            long full = store.index("index").stats().bytesOnDisk();

            store.delete("index", keys(0, 2_000));
            store.settle("index");

            assertThat(store.index("index").stats().bytesOnDisk()).isLessThan(full * 6 / 10);
            assertThat(Store.bytes(folder.resolve("buckets"))).isLessThan(full * 6 / 10);
        }
    }

    @Test
    void aSegmentMayOutgrowTheBuildMemory() {
        try (Store store = open(bounded(1 << 20, 1 << 20, 128, Store.NEVER, 0))) {
            store.put("index", rows(0, 7_000));
            store.settle("index");

            // A pause in the load may leave its last rows apart. Within the build memory they would need four.
            assertThat(store.index("index").stats().segmentCount()).isBetween(1, 2);
            assertThat(store.index("index").stats().unindexedCount()).isZero();
            assertThat(store.list("index")).hasSize(7_000);
        }
    }

    @Test
    void aBacklogSlowsPutsThenRefusesThemAndClears() {
        var options = new EngineOptions(1 << 20, Store.NEVER, 500, 1 << 20, 1_000, 2, 1 << 29, 0, 128, Store.NEVER, 0);
        try (Store store = open(options)) {
            VectorIndex index = store.index("index");
            index.put(index.check(rows(0, 500), Limits.OSS));
            assertThat(index.writeDelay()).isZero();
            index.put(index.check(rows(500, 750), Limits.OSS));
            assertThat(index.writeDelay()).isEqualTo(Duration.ofMillis(250));
            index.put(index.check(rows(750, 1_000), Limits.OSS));

            // With a head that is never full, only the backlog itself can prompt the seal that clears it.
            Store.await("room for the put", () -> {
                try {
                    index.put(index.check(rows(1_000, 1_001), Limits.OSS));
                    return true;
                } catch (SheafException e) {
                    assertThat(e.problem()).isEqualTo(Problem.OVERLOADED);
                    assertThat(index.stats().vectorCount()).isEqualTo(1_000);
                    return false;
                }
            });
            assertThat(store.catalog().stats().seals()).isPositive();
        }
    }

    @Test
    void belowTheDiskReservePutsAreRefusedButDeletesMakeRoom() {
        try (Store store = open(Store.eager())) {
            store.put("index", rows(0, 2_000));
            store.settle("index");
            long full = store.index("index").stats().bytesOnDisk();
            store.restart(bounded(1 << 20, 1 << 29, 128, Store.NEVER, Long.MAX_VALUE / 2));

            assertThatThrownBy(() -> store.put("index", rows(2_000, 2_001)))
                    .isInstanceOfSatisfying(
                            SheafException.class, e -> assertThat(e.problem()).isEqualTo(Problem.DISK_FULL));
            store.delete("index", keys(0, 200));
            store.settle("index");

            assertThat(store.list("index")).hasSize(1_800);
            assertThat(store.index("index").stats().bytesOnDisk()).isLessThan(full);
        }
    }

    @Test
    void indexesAreClosedWhenTooManyAreOpenOrWhenIdle() {
        try (var store = new Store(folder, bounded(1 << 20, 1 << 29, 3, Duration.ofMillis(500), 0))) {
            for (int i = 0; i < 20; i++) {
                store.create("index" + i, KIND.dimension(), Metric.EUCLIDEAN);
                store.put("index" + i, rows(0, 3));
                // Indexes that are being sealed cannot be closed, and there are two sealing threads.
                assertThat(store.catalog().stats().openIndexes()).isLessThanOrEqualTo(3 + 2);
            }
            Store.await("all to be sealed", () -> store.catalog().stats().seals() == 20);
            Store.await("all to be closed", () -> store.catalog().stats().openIndexes() == 0);
            IntStream.range(0, 20)
                    .forEach(i -> assertThat(store.list("index" + i)).hasSize(3));
        }
    }

    @Test
    void whatACrashLeftIsRemovedAndNothingElse() throws IOException {
        try (Store store = open(Store.eager())) {
            store.put("index", rows(0, 10));
            store.settle("index");
        }
        Path index = Store.files(folder, ".seg").getFirst().getParent();
        Files.writeString(index.resolve("notes.txt"), "an operator's own file");
        List<Path> files = Store.files(folder, "");
        for (String name : List.of("00000077.seg", "00000078.log", "commit-00000099.tmp", "commit-00000000")) {
            Files.writeString(index.resolve(name), "half written");
        }
        Files.writeString(
                Files.createDirectory(index.resolveSibling("0123.tmp")).resolve("00000001.seg"), "deleted");
        Files.createDirectory(folder.resolve("buckets/4567.tmp"));

        try (var store = new Store(folder, Store.eager())) {
            Store.await("the sweep", () -> store.catalog().stats().bytesOnDisk() > 0);
            assertThat(Store.files(folder, "")).isEqualTo(files);
            assertThat(folder.resolve("buckets/4567.tmp")).doesNotExist();
            assertThat(store.list("index")).hasSize(10);
        }
    }
}
