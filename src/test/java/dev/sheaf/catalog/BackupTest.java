package dev.sheaf.catalog;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sheaf.filter.Metadata;
import dev.sheaf.segment.VectorRecord;
import dev.sheaf.vector.Metric;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class BackupTest {
    static final int GROUPS = 40;
    private static final int GROUP_ROWS = 25;

    @TempDir
    Path folder;

    /** Write number {@code n} overwrites one group of keys, so any one moment has 40 consecutive writes, each whole. */
    static List<VectorRecord> write(int number) {
        return IntStream.range(0, GROUP_ROWS)
                .mapToObj(
                        row -> new VectorRecord(number % GROUPS + "/" + row, new float[] {number, row}, Metadata.EMPTY))
                .toList();
    }

    @Test
    void aCopyTakenDuringWritesAndMergesIsOneMomentOfTheIndex() {
        Path data = folder.resolve("data");
        var acknowledged = new AtomicInteger();
        var stop = new AtomicBoolean();
        try (var store = new Store(data, Store.options(400, Store.SOON, 500))) {
            store.create("index", 2, Metric.EUCLIDEAN);
            CompletableFuture<Void> writer = CompletableFuture.runAsync(
                    () -> {
                        for (int number = 0; !stop.get(); number++) {
                            store.put("index", write(number));
                            acknowledged.set(number);
                            if (number % 10 == 0) {
                                store.create("brief", 2, Metric.EUCLIDEAN);
                                store.bucket().deleteIndex("brief");
                            }
                        }
                    },
                    work -> Thread.ofPlatform().start(work));
            try {
                for (int copy = 1; copy <= 15; copy++) {
                    int wanted = GROUPS + 9 * copy;
                    Store.await("more writes", () -> acknowledged.get() >= wanted || writer.isDone());
                    int before = acknowledged.get();
                    Backup.take(data, folder.resolve("copy" + copy), () -> {});
                    assertThat(Store.faults(data)).isEmpty();
                    assertIsOneMomentAfter(before, folder.resolve("copy" + copy));
                }
            } finally {
                stop.set(true);
                writer.join();
            }
            assertThat(store.catalog().stats().merges()).isPositive();
        }
    }

    static void assertIsOneMomentAfter(int acknowledged, Path copy) {
        assertThat(Store.faults(copy)).isEmpty();
        try (var restored = new Store(copy, Store.eager())) {
            List<VectorRecord> vectors = restored.list("index");
            int last = vectors.stream()
                    .mapToInt(vector -> (int) vector.data()[0])
                    .max()
                    .orElseThrow();
            assertThat(last).isGreaterThanOrEqualTo(acknowledged);
            assertThat(Oracle.describe(vectors).stream().sorted().toList())
                    .isEqualTo(IntStream.rangeClosed(last - GROUPS + 1, last)
                            .boxed()
                            .flatMap(number -> Oracle.describe(write(number)).stream())
                            .sorted()
                            .toList());
        }
    }

    @Test
    void aDamagedIndexDoesNotCostTheOthersTheirBackup() throws IOException {
        Path data = folder.resolve("data");
        try (var store = new Store(data, Store.eager())) {
            for (String name : List.of("hurt", "whole")) {
                store.create(name, 2, Metric.EUCLIDEAN);
                store.put(name, write(1));
                store.settle(name);
            }
        }
        Files.writeString(Store.files(data, ".seg").getFirst(), "gone");

        Backup.take(data, folder.resolve("copy"), () -> {});

        assertThat(Store.faults(folder.resolve("copy")))
                .singleElement()
                .asString()
                .contains("hurt-");
        try (var restored = new Store(folder.resolve("copy"), Store.eager())) {
            assertThat(restored.list("whole")).hasSize(GROUP_ROWS);
        }
    }

    @Test
    void wrongFoldersAndUnfinishedCopiesAreRefused() {
        Path data = folder.resolve("data");
        Path copy = folder.resolve("copy");
        new Store(data, Store.eager()).close();

        assertThatThrownBy(() -> Backup.take(folder, copy, () -> {})).hasMessageContaining("not a Sheaf data folder");
        assertThatThrownBy(() -> Backup.take(data, data.resolve("a/b"), () -> {}))
                .hasMessageContaining("inside");
        assertThatThrownBy(() -> Backup.take(data, folder, () -> {})).hasMessageContaining("already has content");
        assertThatThrownBy(() -> Backup.take(data, copy, () -> {
                    throw new IllegalStateException("interrupted");
                }))
                .hasMessage("interrupted");
        assertThatThrownBy(() -> Catalog.open(copy, Store.eager())).hasMessageContaining("never finished");
    }
}
