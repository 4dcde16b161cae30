package dev.sheaf.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.catalog.Bucket;
import dev.sheaf.catalog.Catalog;
import dev.sheaf.catalog.Catalogs;
import dev.sheaf.catalog.Limits;
import dev.sheaf.catalog.Store;
import dev.sheaf.catalog.VectorIndex;
import dev.sheaf.error.Problem;
import dev.sheaf.error.SheafException;
import dev.sheaf.filter.Filter;
import dev.sheaf.filter.Metadata;
import dev.sheaf.index.EngineOptions;
import dev.sheaf.index.Selection;
import dev.sheaf.index.commit.Commit;
import dev.sheaf.index.commit.IndexFolder;
import dev.sheaf.index.engine.Engine;
import dev.sheaf.segment.Shape;
import dev.sheaf.segment.VectorRecord;
import dev.sheaf.storage.local.DataFolder;
import dev.sheaf.storage.local.FolderStorage;
import dev.sheaf.vector.Metric;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** One seeded life of a data folder: requests and background work, then a kill or a power cut, and again. */
final class History {
    private static final Path FORMAT_1 = Path.of("src/test/resources/format-1");
    private static final Shape SHAPE = new Shape(20, Metric.COSINE, List.of());
    private static final int KEYS = 300;
    private static final int MOST_STEPS_TO_SETTLE = 2_000;

    private static Map<String, Integer> format1Rows;

    private final Path folder;
    private final Random random;
    private final SimulatedDisk disk;
    private final Map<String, Integer> cuts;
    private final Map<String, Register<Optional<Map<String, Integer>>>> indexes = new TreeMap<>();
    private final Register<Optional<String>> bucket;
    private boolean upgrading;
    private ManualScheduler scheduler;
    private Catalog catalog;
    private double failureRate;
    private String activity = "";
    private int depth;

    /** It counts each power cut under what it interrupted. */
    History(Path folder, long seed, Predicate<String> skipsSync, Map<String, Integer> cuts) throws IOException {
        this.folder = Files.createDirectories(folder);
        this.cuts = cuts;
        random = new Random(new SplittableRandom(seed).nextLong());
        upgrading = seed % 4 == 0;
        if (upgrading) {
            Store.copy(FORMAT_1, folder);
        }
        disk = new SimulatedDisk(folder, random, skipsSync);
        bucket = new Register<>(
                "the bucket",
                upgrading ? Optional.of("") : Optional.empty(),
                () -> catalog.findBucket("bucket")
                        .map(found -> found.attributes().getOrDefault("tag.n", "")));
        addIndex("index", upgrading ? Optional.of(format1Rows(folder.resolveSibling("released"))) : Optional.empty());
        addIndex("empty", upgrading ? Optional.of(Map.of()) : Optional.empty());
    }

    void run(int powerCuts) throws IOException {
        boolean powerWasLost = true;
        for (int done = 0; done < powerCuts; ) {
            boolean losesPower = random.nextInt(4) > 0;
            failureRate = random.nextInt(3) == 0 ? 0.03 : 0;
            int calls = 1 + random.nextInt(upgrading ? 20 : random.nextInt(4) == 0 ? 30 : 600);
            disk.run(calls, failureRate, () -> cuts.merge(losesPower ? activity : "(kills)", 1, Integer::sum));
            if (start()) {
                verify(powerWasLost);
                powerWasLost = false;
                while (!disk.isStopped()) {
                    step();
                }
                catalog.close();
            }
            if (losesPower) {
                disk.losePower();
                powerWasLost = true;
                done++;
            }
            if (Files.exists(folder.resolve("format"))) {
                assertThat(Store.faults(folder)).isEmpty();
            }
        }
        finish();
    }

    /** With no more faults, all work ends and nothing is left over. */
    private void finish() {
        failureRate = 0;
        disk.run(Long.MAX_VALUE, 0, () -> {});
        assertThat(start()).isTrue();
        depth = Integer.MAX_VALUE;
        try (Catalog _ = catalog) {
            verify(true);
            for (int step = 0; scheduler.runNextShort() || scheduler.runNextLong() || !isSettled(); step++) {
                assertThat(step).as("steps to settle").isLessThan(MOST_STEPS_TO_SETTLE);
                scheduler.advance(Duration.ofMillis(1));
            }
            verify(true);
        }
        assertThat(Store.files(folder, ".tmp")).isEmpty();
        for (Path info : Store.files(folder, "index.info")) {
            var files = new IndexFolder(FolderStorage.forReading(folder), folder.relativize(info.getParent()));
            Commit commit = files.newestCommit();
            assertThat(files.list()).containsExactlyInAnyOrderElementsOf(commit.files());
            assertThat(commit.needsUpgrade()).isFalse();
        }
    }

    private boolean start() {
        activity = upgrading ? "upgrade" : "start";
        scheduler = new ManualScheduler();
        // With no idle time allowed, indexes are closed and opened again all the time.
        Duration idleClose = random.nextInt(3) == 0 ? Duration.ZERO : Store.NEVER;
        var options = new EngineOptions(60, Store.SOON, 70, 1 << 20, 1 << 20, 1, 1 << 28, 0, 128, idleClose, 0);
        DataFolder data;
        try {
            data = DataFolder.take(folder, disk, Runnable::run);
        } catch (SheafException e) {
            assertThat(e.problem()).as(e.getMessage()).isIn(Problem.STORAGE_FAILURE, Problem.DISK_FULL);
            return false;
        }
        var storage = new FaultyStorage(data.storage(), () -> random.nextDouble() < failureRate, this::interleave);
        catalog = Catalogs.open(storage, new Engine(folder, options, scheduler), data::close);
        return true;
    }

    private void verify(boolean afterPowerCut) {
        Stream.concat(Stream.of(bucket), indexes.values().stream())
                .forEach(afterPowerCut ? Register::verifyDurable : Register::verify);
    }

    private void step() {
        if (upgrading && random.nextInt(5) > 0) {
            during("upgrade", () -> upgrading = scheduler.runNextLong() || disk.isStopped());
            return;
        }
        switch (random.nextInt(13)) {
            case 0, 1, 2 -> during("seal or small merge", scheduler::runNextShort);
            case 3, 4, 6 -> during("graph merge or recovery", scheduler::runNextLong);
            case 5 -> scheduler.advance(Duration.ofMillis(random.nextInt(random.nextBoolean() ? 40 : 1_500)));
            default -> request();
        }
    }

    /** Requests, and a seal beside a merge, while a segment is being written. */
    private void interleave() {
        if (depth < 2) {
            depth++;
            for (int steps = random.nextInt(3); steps > 0 && !disk.isStopped(); steps--) {
                if (random.nextInt(3) == 0) {
                    during("seal or small merge", scheduler::runNextShort);
                } else {
                    request();
                }
            }
            depth--;
        }
    }

    private void request() {
        String name = random.nextInt(5) == 0 ? "empty" : "index";
        Register<Optional<Map<String, Integer>>> index = indexes.get(name);
        if (bucket.value().isEmpty()) {
            during(
                    "catalog",
                    () -> bucket.change(Optional.of(""), () -> catalog.createBucket("bucket", Map.of(), Limits.OSS)));
        } else if (index.value().isEmpty()) {
            during(
                    "catalog",
                    () -> index.change(
                            Optional.of(Map.of()), () -> bucket().createIndex(name, SHAPE, Map.of(), Limits.OSS)));
        } else if (name.equals("empty") && random.nextInt(4) == 0) {
            during("catalog", () -> index.change(Optional.empty(), () -> bucket().deleteIndex(name)));
        } else if (random.nextInt(20) == 0) {
            String tag = Integer.toString(random.nextInt());
            during(
                    "catalog",
                    () -> bucket.change(
                            Optional.of(tag), () -> bucket().updateAttributes(tags -> tags.put("tag.n", tag))));
        } else {
            during("write", () -> write(bucket().index(name), index));
        }
    }

    private void write(VectorIndex index, Register<Optional<Map<String, Integer>>> register) {
        var rows = new HashMap<>(register.value().orElseThrow());
        boolean isBulk = random.nextInt(15) == 0;
        List<String> keys = random.ints(
                        isBulk ? 400 : 1 + random.nextInt(random.nextBoolean() ? 2 : 60), 0, isBulk ? 10 * KEYS : KEYS)
                .distinct()
                .mapToObj(key -> "k" + key)
                .toList();
        if (random.nextInt(12) == 0) {
            // Past 500 rows, this is one commit and no log entry.
            String prefix = random.nextBoolean() ? "k" : "k" + random.nextInt(30);
            rows.keySet().removeIf(key -> key.startsWith(prefix));
            register.change(
                    Optional.of(rows),
                    () -> index.deleteMatching(new Selection(null, prefix, Filter.EVERYTHING), Limits.OSS));
        } else if (random.nextInt(3) == 0) {
            keys.forEach(rows::remove);
            register.change(Optional.of(rows), () -> index.delete(keys, Limits.OSS));
        } else {
            List<VectorRecord> vectors =
                    keys.stream().map(key -> record(key, index.shape())).toList();
            vectors.forEach(vector -> rows.put(vector.key(), digest(vector)));
            register.change(Optional.of(rows), () -> index.put(index.check(vectors, Limits.OSS)));
        }
    }

    private VectorRecord record(String key, Shape shape) {
        float[] data = new float[shape.dimension()];
        for (int i = 0; i < data.length; i++) {
            data[i] = 0.1f + random.nextFloat();
        }
        return new VectorRecord(key, data, Metadata.parse("{\"n\":" + random.nextInt(10) + "}"));
    }

    private void during(String what, Runnable work) {
        String outer = activity;
        activity = what;
        work.run();
        activity = outer;
    }

    private void addIndex(String name, Optional<Map<String, Integer>> rows) {
        indexes.put(
                name, new Register<>("'" + name + "'", rows, () -> find(name).map(History::rows)));
    }

    private boolean isSettled() {
        return indexes.keySet().stream()
                .flatMap(name -> find(name).stream())
                .allMatch(index -> index.stats().settled());
    }

    private Optional<VectorIndex> find(String name) {
        return catalog.findBucket("bucket").flatMap(found -> found.findIndex(name));
    }

    private Bucket bucket() {
        return catalog.bucket("bucket");
    }

    private static Map<String, Integer> rows(VectorIndex index) {
        List<VectorRecord> all = Store.list(index, Filter.EVERYTHING, 1_000, 1, 0);
        // This also fails on a key that is alive twice.
        return all.stream().collect(Collectors.toMap(VectorRecord::key, History::digest));
    }

    private static int digest(VectorRecord vector) {
        return 31 * Arrays.hashCode(vector.data())
                + Arrays.hashCode(vector.metadata().json());
    }

    /** What an undisturbed upgrade gives, which FormatFixtureTest holds against an oracle. */
    private static Map<String, Integer> format1Rows(Path scratch) throws IOException {
        if (format1Rows == null) {
            Store.copy(FORMAT_1, scratch);
            try (var store = new Store(scratch, Store.eager())) {
                format1Rows = rows(store.index("index"));
            }
        }
        return format1Rows;
    }
}
