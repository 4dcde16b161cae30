package dev.sheaf.catalog;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.filter.Filter;
import dev.sheaf.filter.Metadata;
import dev.sheaf.index.MeasuredRecall;
import dev.sheaf.index.Query;
import dev.sheaf.index.QueryResult;
import dev.sheaf.segment.VectorRecord;
import dev.sheaf.vector.Metric;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Queries that are unlike the stored vectors, and the checks that steer them. */
class LiveRecallTest {
    private static final int ROWS = 6_000;
    private static final int TOP_K = 10;

    /** The narrowest beam reaches it for queries like the stored vectors, so only the checks can help the others. */
    private static final double TARGET = 0.9;

    private final Random random = new Random(Long.getLong("sheaf.seed", 1));
    private Path folder;
    private Store store;

    @BeforeEach
    void load(@TempDir Path temporary) {
        folder = temporary;
        // A load that paused for as long as the seal delay could end in two segments.
        store = new Store(folder, Store.options(10_000, Duration.ofMillis(500), 500));
        store.create("index", DataKind.PLAIN.dimension(), Metric.EUCLIDEAN);
        put(0, ROWS);
    }

    @AfterEach
    void close() {
        store.close();
    }

    @Test
    void aShortfallIsMeasuredAndMadeUpAndStaysSoAcrossARestartAndAMerge() throws IOException {
        List<float[]> heldOut = unlike(300);
        List<float[]> usual =
                Stream.generate(() -> DataKind.PLAIN.next(random)).limit(20).toList();
        List<QueryResult> lowTarget = answers(usual, Filter.EVERYTHING, 0.5);
        // Too few to be steered yet.
        double atFirst = recall(heldOut.subList(0, 30), Filter.EVERYTHING, TARGET);
        assertThat(atFirst).isLessThan(TARGET - 0.05);

        MeasuredRecall steered = serveUnlike(Filter.EVERYTHING);

        assertThat(steered.effort()).isGreaterThan(1);
        assertThat(steered.topK()).isEqualTo(TOP_K);
        assertThat(steered.recall()).isGreaterThan(TARGET - 0.01);
        assertThat(answers(usual, Filter.EVERYTHING, 0.5)).isEqualTo(lowTarget);

        store.restart();
        assertThat(measured(false).effort()).isGreaterThan(1);
        assertThat(measured(false).checkedQueries()).isGreaterThanOrEqualTo(steered.checkedQueries());
        assertThat(recall(heldOut, Filter.EVERYTHING, TARGET)).isGreaterThan(TARGET - 0.025);

        put(ROWS, ROWS + ROWS / 3);
        assertThat(store.index("index").stats().segmentCount()).isEqualTo(1);
        assertThat(recall(heldOut.subList(0, 30), Filter.EVERYTHING, TARGET)).isGreaterThan(atFirst + 0.03);

        store.close();
        List<Path> stored = Store.files(folder, "").stream()
                .filter(file -> file.getFileName().toString().startsWith("recall-"))
                .toList();
        assertThat(stored).hasSize(1);
        assertThat(Files.size(stored.getFirst())).isLessThan(1_500);
        Files.writeString(stored.getFirst(), "damaged");
        store = new Store(folder, Store.eager());
        assertThat(store.index("index").measuredRecall()).isEmpty();
        assertThat(answers(usual, Filter.EVERYTHING, TARGET))
                .allMatch(result -> result.hits().size() == TOP_K);
    }

    @Test
    void filteredQueriesAreSteeredApartAndScansAreNotChecked() {
        Filter most = Store.filter("{'n':{'$lt':80}}");
        answers(unlike(50), Store.filter("{'n':7}"), TARGET);
        answers(unlike(50), Filter.EVERYTHING, Query.EXACT);

        assertThat(serveUnlike(most).effort()).isGreaterThan(1);

        assertThat(store.index("index").measuredRecall()).hasSize(1);
        assertThat(store.catalog().recallStats().checks()).isGreaterThanOrEqualTo(400);
        assertThat(recall(unlike(300), most, TARGET)).isGreaterThan(TARGET - 0.025);
    }

    private MeasuredRecall serveUnlike(Filter filter) {
        boolean filtered = !filter.equals(Filter.EVERYTHING);
        answers(unlike(500), filter, TARGET);
        Store.await("the checks", () -> kinds(filtered).anyMatch(kind -> kind.checkedQueries() >= 400));
        return measured(filtered);
    }

    private MeasuredRecall measured(boolean filtered) {
        return kinds(filtered).findFirst().orElseThrow();
    }

    private Stream<MeasuredRecall> kinds(boolean filtered) {
        return store.index("index").measuredRecall().stream()
                .filter(kind -> kind.filtered() == filtered && kind.targetRecall() > 0.85);
    }

    /** They vary most in the directions where the stored vectors vary least. */
    private List<float[]> unlike(int count) {
        return Stream.generate(() -> {
                    float[] usual = DataKind.PLAIN.next(random);
                    float[] reversed = new float[usual.length];
                    for (int i = 0; i < usual.length; i++) {
                        reversed[i] = 2 * usual[usual.length - 1 - i];
                    }
                    return reversed;
                })
                .limit(count)
                .toList();
    }

    private void put(int from, int to) {
        store.put(
                "index",
                IntStream.range(from, to)
                        .mapToObj(n -> new VectorRecord(
                                "key-" + n, DataKind.PLAIN.next(random), Metadata.parse("{\"n\":" + n % 100 + "}")))
                        .toList());
        store.settle("index");
    }

    private List<QueryResult> answers(List<float[]> queries, Filter filter, double target) {
        return queries.stream()
                .map(query -> store.query("index", query, TOP_K, filter, target))
                .toList();
    }

    private double recall(List<float[]> queries, Filter filter, double target) {
        List<QueryResult> found = answers(queries, filter, target);
        List<QueryResult> exact = answers(queries, filter, Query.EXACT);
        return IntStream.range(0, queries.size())
                        .mapToLong(i -> keys(found.get(i)).stream()
                                .filter(keys(exact.get(i))::contains)
                                .count())
                        .average()
                        .orElseThrow()
                / TOP_K;
    }

    private static List<String> keys(QueryResult result) {
        return result.hits().stream().map(QueryResult.Hit::key).toList();
    }
}
