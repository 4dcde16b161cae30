package dev.sheaf.catalog;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sheaf.filter.Filter;
import dev.sheaf.filter.Metadata;
import dev.sheaf.segment.VectorRecord;
import dev.sheaf.storage.DocumentFile;
import dev.sheaf.storage.DurableFiles;
import dev.sheaf.vector.Metric;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** After a repair the folder is sound, no row is wrong, and each that is gone has been named or warned of. */
class RepairTest {
    private static final int DIMENSION = 8;
    private static final int ROUNDS = Boolean.getBoolean("sheaf.fullSize") ? 600 : 16;

    @TempDir
    static Path original;

    private static final Map<String, VectorRecord> STORED = new TreeMap<>();

    @TempDir
    Path scratch;

    private Path data;
    private final List<Repair.Event> events = new ArrayList<>();

    /** A graph with dead rows, and a log with a put, a delete and a put that overwrite and delete some more. */
    @BeforeAll
    static void write() {
        var random = new Random(1);
        try (var store = new Store(original, Store.eager())) {
            store.create("hurt", DIMENSION, Metric.EUCLIDEAN);
            store.create("whole", DIMENSION, Metric.EUCLIDEAN);
            BiConsumer<Integer, Integer> put = (from, to) -> {
                List<VectorRecord> rows =
                        IntStream.range(from, to).mapToObj(i -> row(i, random)).toList();
                store.put("hurt", rows);
                rows.forEach(row -> STORED.put(row.key(), row));
            };
            BiConsumer<Integer, Integer> delete = (from, to) -> {
                List<String> keys =
                        IntStream.range(from, to).mapToObj(RepairTest::key).toList();
                store.delete("hurt", keys);
                keys.forEach(STORED::remove);
            };
            put.accept(0, 1_000);
            store.settle("hurt");
            delete.accept(0, 20);
            store.settle("hurt");
            store.restart(Store.options(10_000, Store.NEVER, 500));
            put.accept(950, 1_100);
            delete.accept(20, 30);
            put.accept(1_050, 1_150);
        }
    }

    private static String key(int number) {
        return "key-" + number + "\n\"";
    }

    private static VectorRecord row(int number, Random random) {
        float[] data = new float[DIMENSION];
        IntStream.range(0, DIMENSION).forEach(at -> data[at] = random.nextFloat());
        return new VectorRecord(key(number), data, Metadata.parse("{\"n\":" + number + "}"));
    }

    private Path fileInFreshCopy(String kind) throws IOException {
        data = Files.createTempDirectory(scratch, "copy");
        Store.copy(original, data);
        return Store.files(data, "").stream()
                .filter(file -> file.toString()
                        .matches(kind.startsWith("/") ? ".*" + kind : ".*/hurt-[^/]*/[^/]*" + kind + "[^/]*"))
                .findFirst()
                .orElseThrow();
    }

    /** Returns the rows that are left. */
    private Map<String, VectorRecord> repair() {
        events.clear();
        Repair.run(data, events::add);
        assertThat(events).noneMatch(Repair.Event.Failed.class::isInstance);
        assertThat(Store.faults(data)).isEmpty();
        try (var store = new Store(data, Store.options(10_000, Store.NEVER, Integer.MAX_VALUE))) {
            return store.list("hurt").stream()
                    .collect(Collectors.toMap(VectorRecord::key, row -> row, (_, _) -> null, TreeMap::new));
        }
    }

    private <T> List<T> events(Class<T> kind) {
        return events.stream().filter(kind::isInstance).map(kind::cast).toList();
    }

    private List<String> lostKeys() {
        return events(Repair.Event.LostKey.class).stream()
                .map(Repair.Event.LostKey::key)
                .toList();
    }

    private void assertAllAreLeftBut(Collection<String> lost, Map<String, VectorRecord> left) {
        var expected = new TreeMap<>(STORED);
        lost.forEach(expected::remove);
        assertThat(Oracle.describe(List.copyOf(left.values())))
                .isEqualTo(Oracle.describe(List.copyOf(expected.values())));
    }

    @ParameterizedTest
    @ValueSource(ints = {500, 960})
    void aBadVectorCostsOnlyItsBlockAndTheOriginalIsKept(int number) throws IOException {
        Path file = fileInFreshCopy(number < 900 ? ".seg" : ".log");
        Damage.flipIn(file, STORED.get(key(number)).data());
        byte[] damaged = Files.readAllBytes(file);

        Map<String, VectorRecord> left = repair();

        assertThat(lostKeys())
                .contains(key(number))
                .hasSizeLessThanOrEqualTo(4096 / Float.BYTES / DIMENSION)
                .isSubsetOf(STORED.keySet());
        assertAllAreLeftBut(lostKeys(), left);
        assertThat(events(Repair.Event.Warning.class)).isEmpty();
        Repair.Event.Repaired repaired = events(Repair.Event.Repaired.class).getFirst();
        assertThat(repaired.originals().resolve(file.getFileName())).hasBinaryContent(damaged);
        assertThat(Files.readAllLines(repaired.originals().resolve("lost-keys.jsonl")))
                .map(line -> new JsonObject(line).getString("key"))
                .isEqualTo(lostKeys());
        try (var store = new Store(data, Store.eager())) {
            store.settle("hurt");
            assertThat(store.query("hurt", new float[DIMENSION], 5, Filter.EVERYTHING, 0.9)
                            .hits())
                    .hasSize(5);
            assertThat(store.index("hurt").stats().vectorCount()).isEqualTo(left.size());
        }
    }

    @Test
    void keysFromADamagedBlockAreListedAsDoubtful() throws IOException {
        Damage.flipIn(fileInFreshCopy(".seg"), key(500).getBytes(UTF_8));
        Map<String, VectorRecord> left = repair();

        assertThat(events(Repair.Event.LostKey.class)).isNotEmpty().noneMatch(Repair.Event.LostKey::verified);
        assertAllAreLeftBut(
                Stream.concat(lostKeys().stream(), Stream.of(key(500))).toList(), left);
    }

    @ParameterizedTest
    @ValueSource(strings = {"commit", ".dead", "index.info", "/bucket.info", "/format"})
    void aFlippedBitInASmallFileCostsNothing(String kind) throws IOException {
        Path file = fileInFreshCopy(kind);
        Damage.flip(file, Files.size(file) * 8 - 45);
        assertThat(Store.faults(data)).hasSize(1);
        assertAllAreLeftBut(List.of(), repair());
        assertThat(events).singleElement().isInstanceOf(Repair.Event.Repaired.class);
    }

    @ParameterizedTest
    @ValueSource(strings = {"commit", "index.info", ".dead"})
    void aMissingSmallFileCostsNoRowAndIsWarnedOf(String kind) throws IOException {
        Files.delete(fileInFreshCopy(kind));
        Map<String, VectorRecord> left = repair();

        assertThat(events(Repair.Event.Warning.class)).hasSize(1);
        // Only their list said that these were deleted.
        IntStream.range(0, kind.equals(".dead") ? 20 : 0)
                .forEach(number -> assertThat(left.remove(key(number))).isNotNull());
        assertAllAreLeftBut(List.of(), left);
    }

    @ParameterizedTest
    @CsvSource(
            ignoreLeadingAndTrailingWhitespace = false,
            value = {
                "commit,sheaf 2",
                "index.info,sheaf 2",
                "/format,sheaf 2",
                ".dead,SHDR\2",
                ".log,SHEF\2",
                ".log,SHEF",
                ".seg,SHEF\2"
            })
    void aFlippedBitInAVersionOrAHeaderCostsNothing(String kind, String start) throws IOException {
        Damage.flipIn(fileInFreshCopy(kind), start.getBytes(UTF_8));
        assertAllAreLeftBut(List.of(), repair());
        assertThat(events(Repair.Event.Warning.class)).isEmpty();
    }

    @Test
    void ofAKeyThatIsAliveTwiceTheNewerRowStays() throws IOException {
        fileInFreshCopy("commit");
        try (var store = new Store(data, Store.options(10_000, Store.SOON, 500))) {
            store.settle("hurt");
        }
        Path commit = Store.files(data, "").stream()
                .filter(file -> file.toString().matches(".*/hurt-.*/commit-.*"))
                .findFirst()
                .orElseThrow();
        var fields = new TreeMap<>(DocumentFile.read(commit).fields());
        fields.keySet().removeIf(name -> name.contains(".deadRows"));
        Files.write(commit, DocumentFile.encode(fields));
        assertThat(Store.faults(data)).singleElement().asString().contains("alive in two rows");

        Map<String, VectorRecord> left = repair();

        left.keySet().retainAll(STORED.keySet());
        assertAllAreLeftBut(List.of(), left);
    }

    @Test
    void aMissingSegmentLeavesTheLoggedRows() throws IOException {
        Files.delete(fileInFreshCopy(".seg"));
        assertThat(repair()).hasSize(200);
        assertThat(events(Repair.Event.Warning.class))
                .singleElement()
                .asString()
                .contains("980 vectors");
    }

    @Test
    void aSegmentWithItsMetaPagesGoneCostsNothing() throws IOException {
        Path file = fileInFreshCopy(".seg");
        byte[] content = Files.readAllBytes(file);
        Arrays.fill(content, 0, 2 * 4096, (byte) 0);
        Files.write(file, content);
        assertAllAreLeftBut(List.of(), repair());
    }

    @ParameterizedTest
    @ValueSource(strings = {".seg", ".log"})
    void whateverIsScribbledOnNoWrongRowIsLeftUnannounced(String kind) throws IOException {
        var random = new Random(Long.getLong("sheaf.seed", 1));
        for (int round = 0; round < ROUNDS; round++) {
            Path file = fileInFreshCopy(kind);
            byte[] content = Files.readAllBytes(file);
            int page = 4096 * random.nextInt(round % 2 == 0 ? 6 : content.length / 4096);
            int start = page
                    + (random.nextBoolean() ? random.nextInt(64) : 4095 - random.nextInt(round % 4 < 2 ? 300 : 4096));
            for (int at = start; at < Math.min(content.length, start + (round % 3 == 0 ? 600 : 1)); at++) {
                content[at] ^= (byte) (1 + random.nextInt(255));
            }
            Files.write(file, round % 8 == 7 ? Arrays.copyOf(content, start) : content);

            Map<String, VectorRecord> left = repair();

            boolean inDoubt = !events(Repair.Event.Warning.class).isEmpty()
                    || !events(Repair.Event.LostKey.class).stream().allMatch(Repair.Event.LostKey::verified);
            if (!inDoubt) {
                assertAllAreLeftBut(lostKeys(), left);
            } else if (kind.equals(".seg")) {
                assertThat(Oracle.describe(List.copyOf(left.values())))
                        .isSubsetOf(Oracle.describe(List.copyOf(STORED.values())));
            }
            DurableFiles.deleteTree(data);
        }
    }

    @Test
    void aFolderOfFormat1IsRepairedToo() throws IOException {
        data = scratch.resolve("released");
        Store.copy(Path.of("src/test/resources/format-1"), data);
        Path log = Store.files(data, ".log").getFirst();
        Damage.flip(log, 8 * 144 + 2);
        assertThat(Store.faults(data)).hasSize(1);

        Repair.run(data, events::add);

        assertThat(events).singleElement().isInstanceOf(Repair.Event.Repaired.class);
        Store.copy(Path.of("src/test/resources/format-1"), scratch.resolve("whole"));
        try (var repaired = new Store(data, Store.eager());
                var whole = new Store(scratch.resolve("whole"), Store.eager())) {
            assertThat(Oracle.describe(repaired.list("index"))).isEqualTo(Oracle.describe(whole.list("index")));
        }
    }

    @Test
    void itLeavesAloneWhatIsSoundNewerOrInUse() throws IOException {
        Path commit = fileInFreshCopy("commit");
        List<Path> files = Store.files(data.resolve("buckets"), "");
        Repair.run(data, events::add);
        assertThat(events).isEmpty();

        Files.writeString(commit, Files.readString(commit).replaceFirst("sheaf \\d+", "sheaf 99"));
        Repair.run(data, events::add);
        assertThat(events).singleElement().asString().contains("Failed", "newer Sheaf");
        assertThat(Store.files(data.resolve("buckets"), "")).isEqualTo(files);

        try (var _ = new Store(data, Store.eager())) {
            assertThatThrownBy(() -> Repair.run(data, events::add)).hasMessageContaining("Stop it first");
        }
    }
}
