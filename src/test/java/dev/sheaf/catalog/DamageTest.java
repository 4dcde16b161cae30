package dev.sheaf.catalog;

import static dev.sheaf.catalog.Oracle.describe;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sheaf.error.Problem;
import dev.sheaf.error.SheafException;
import dev.sheaf.filter.Filter;
import dev.sheaf.index.Query;
import dev.sheaf.segment.VectorRecord;
import dev.sheaf.vector.Metric;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Whatever happens to a file, the answer is right or names the file, the JVM lives, and other indexes serve. */
class DamageTest {
    private static final int PAGE = 4096;

    @TempDir
    static Path original;

    private static List<String> rightAnswers;

    @TempDir
    Path scratch;

    private int copies;

    @BeforeAll
    static void writeASegmentAndAHead() {
        var workload = new Workload(1, 12, 5_000);
        try (var store = new Store(original, Store.eager())) {
            store.create("hurt", 12, Metric.EUCLIDEAN);
            store.create("whole", 12, Metric.EUCLIDEAN);
            store.put("whole", workload.batch(3));
            while (store.index("hurt").stats().vectorCount() < 1_200) {
                store.put("hurt", workload.batch(400));
            }
            store.settle("hurt");
            store.settle("whole");

            store.restart(Store.options(10_000, Store.NEVER, 500));
            store.put("hurt", workload.batch(100));
            store.delete("hurt", workload.keys(100));
            store.put("hurt", workload.batch(100));
            rightAnswers = answers(store);
        }
    }

    private static List<String> answers(Store store) {
        var workload = new Workload(2, 12, 1);
        var answers = new ArrayList<>(describe(store.list("hurt")));
        for (int i = 0; i < 10; i++) {
            answers.add(store.query("hurt", workload.vector(), 5, workload.filter(), Query.EXACT)
                    .hits()
                    .toString());
            answers.add(store.query("hurt", workload.vector(), 5, Filter.EVERYTHING, 0.9)
                            .hits()
                            .size() + " hits");
        }
        return answers;
    }

    @ParameterizedTest
    @ValueSource(strings = {".seg", ".log", "commit", "index.info"})
    void aMissingOrTruncatedFileIsNamed(String kind) throws IOException {
        for (double share : new double[] {-1, 0, 0.001, 0.3, 0.6}) {
            Path file = fileInFreshCopy(kind);
            byte[] content = Files.readAllBytes(file);
            Files.delete(file);
            if (share >= 0) {
                Files.write(file, Arrays.copyOf(content, (int) (content.length * share)));
            }
            assertThat(isRefusedByName(file)).as("%s cut to %s", kind, share).isTrue();
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {".seg", ".log", "commit", "index.info"})
    void scribbledBytesAreNeverServed(String kind) throws IOException {
        var random = new Random(Long.getLong("sheaf.seed", 1));
        int refusals = 0;
        int rounds = kind.startsWith(".") ? 40 : 5;
        for (int round = 0; round < rounds; round++) {
            Path file = fileInFreshCopy(kind);
            byte[] content = Files.readAllBytes(file);
            // Aim most rounds where LMDB keeps its own structure: the first pages, and the edges of any page.
            int page = random.nextInt(Math.min(Math.ceilDiv(content.length, PAGE), round % 2 == 0 ? 8 : 1 << 20));
            int offset = switch (round % 3) {
                case 0 -> random.nextInt(160);
                case 1 -> PAGE - 1 - random.nextInt(160);
                default -> random.nextInt(PAGE);
            };
            int start = (page * PAGE + offset) % content.length;
            for (int i = start; i < Math.min(content.length, start + (round % 4 == 0 ? 300 : 1)); i++) {
                content[i] ^= (byte) (1 + random.nextInt(255));
            }
            Files.write(file, content);
            refusals += isRefusedByName(file) ? 1 : 0;
        }
        assertThat(refusals).as("rounds that hit bytes in use").isGreaterThan(rounds / 8);
    }

    @ParameterizedTest
    @ValueSource(strings = {".seg", ".log", "commit", "index.info"})
    void aNewerFormatIsNamedAsSuch(String kind) throws IOException {
        Path file = fileInFreshCopy(kind);
        makeNewer(file);

        assertThat(isRefusedByName(file)).isTrue();
        assertThat(Store.faults(dataFolderOf(file))).singleElement().asString().contains("version 3", "newer Sheaf");
    }

    @Test
    void aNewerFolderIsRefusedUntouched() throws IOException {
        Path data = dataFolderOf(fileInFreshCopy(".seg"));
        makeNewer(data.resolve("format"));
        List<Path> before = Store.files(data.resolve("buckets"), "");

        assertThatThrownBy(() -> Catalog.open(data, Store.eager())).hasMessageContainingAll("format", "version 3");
        assertThat(Store.files(data.resolve("buckets"), "")).isEqualTo(before);
    }

    @Test
    void aSecondServerIsRefusedAndTheFirstKeepsItsLock() {
        try (var store = new Store(scratch, Store.eager())) {
            for (int attempt = 0; attempt < 2; attempt++) {
                assertThatThrownBy(() -> Catalog.open(scratch, Store.eager())).hasMessageContaining("already using");
            }
            store.restart();
        }
    }

    /** Returns whether the damage was noticed; if not, it must have been in bytes that nothing reads. */
    private static boolean isRefusedByName(Path file) {
        Path data = dataFolderOf(file);
        String name = name(file).startsWith("commit") ? "commit-" : name(file);
        List<String> faults = Store.faults(data);
        assertThat(faults).allSatisfy(fault -> assertThat(fault).contains("hurt-", name));
        try (var store = new Store(data, Store.options(10_000, Store.NEVER, 500))) {
            try {
                assertThat(answers(store)).isEqualTo(rightAnswers);
            } catch (SheafException e) {
                assertThat(e.problem()).isEqualTo(Problem.UNREADABLE_FILE);
                assertThat(e.getMessage()).contains("hurt-", name);
                assertThat(faults).as("what the check found").isNotEmpty();
            }
            assertThat(store.list("whole")).extracting(VectorRecord::key).isNotEmpty();
            if (!faults.isEmpty() && !faults.getFirst().contains("newer Sheaf")) {
                store.bucket().deleteIndex("hurt");
                assertThat(Store.faults(data)).isEmpty();
            }
        }
        return !faults.isEmpty();
    }

    private static void makeNewer(Path file) throws IOException {
        String content = Files.readString(file, StandardCharsets.ISO_8859_1);
        Files.writeString(
                file,
                content.replace("SHEF\2", "SHEF\3").replaceFirst("^sheaf 2", "sheaf 3"),
                StandardCharsets.ISO_8859_1);
    }

    private Path fileInFreshCopy(String kind) throws IOException {
        Path copy = scratch.resolve("copy-" + copies++);
        Store.copy(original, copy);
        return Store.files(copy, "").stream()
                .filter(file ->
                        name(file.getParent()).startsWith("hurt-") && name(file).contains(kind))
                .findFirst()
                .orElseThrow();
    }

    private static Path dataFolderOf(Path file) {
        return file.getParent().getParent().getParent().getParent();
    }

    private static String name(Path file) {
        return file.getFileName().toString();
    }
}
