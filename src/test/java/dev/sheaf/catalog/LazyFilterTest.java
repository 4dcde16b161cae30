package dev.sheaf.catalog;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.filter.Filter;
import dev.sheaf.filter.Metadata;
import dev.sheaf.index.Query;
import dev.sheaf.index.QueryResult;
import dev.sheaf.segment.VectorRecord;
import dev.sheaf.vector.Metric;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Queries whose filters are too costly to evaluate for every row, so that walks test them as they go. */
class LazyFilterTest {
    private static final int ROWS = 12_000;
    private static final int DIMENSION = 4;

    /** With so many values in a row, a small index has the postings of a large one. */
    private static final int VALUES = 20;

    private final Random random = new Random(Long.getLong("sheaf.seed", 1));
    private final Oracle oracle = new Oracle(Metric.EUCLIDEAN);
    private final float[][] data = new float[ROWS][];

    @SuppressWarnings("ArrayRecordComponent") // Never compared.
    private record Case(float[] query, Filter filter, IntPredicate holds) {}

    private float[] vector() {
        float[] vector = new float[DIMENSION];
        IntStream.range(0, DIMENSION).forEach(i -> vector[i] = random.nextFloat());
        return vector;
    }

    private VectorRecord row(int row) {
        // One vector has hundreds of copies, which share a node.
        data[row] = row % 30 == 29 ? data[0] : vector();
        List<Integer> times =
                IntStream.range(0, VALUES).mapToObj(i -> row * VALUES + i).toList();
        String json = "{\"time\":" + times + ",\"tenant\":" + row % 50 + "}";
        return new VectorRecord(Integer.toString(100_000 + row), data[row], Metadata.parse(json));
    }

    private Case next(int number) {
        int first = random.nextInt(ROWS / 2);
        int tenant = random.nextInt(50);
        float[] query = number % 5 == 0 ? data[0] : vector();
        String recent = "'time':{'$gte':" + first * VALUES + "}";
        return switch (number % 4) {
            case 0 ->
                new Case(
                        query,
                        Store.filter("{" + recent + ",'tenant':" + tenant + "}"),
                        row -> row >= first && row % 50 == tenant);
            case 1 ->
                new Case(
                        query,
                        Store.filter("{" + recent + ",'tenant':{'$ne':" + tenant + "}}"),
                        row -> row >= first && row % 50 != tenant);
            default -> new Case(query, Store.filter("{" + recent + "}"), row -> row >= first);
        };
    }

    private List<String> nearest(Case each, IntPredicate live) {
        double[] distances = IntStream.range(0, ROWS)
                .mapToDouble(row -> oracle.distance(each.query, data[row]))
                .toArray();
        return IntStream.range(0, ROWS)
                .filter(each.holds.and(live))
                .boxed()
                .sorted(Comparator.comparingDouble(row -> distances[row]))
                .limit(10)
                .map(row -> Integer.toString(100_000 + row))
                .toList();
    }

    private static List<String> keys(QueryResult result) {
        return result.hits().stream().map(QueryResult.Hit::key).toList();
    }

    @Test
    void hitsMatchAreNearAndDoNotDependOnWhatIsCached(@TempDir Path folder) {
        try (var store = new Store(folder, Store.options(ROWS, Store.NEVER, 500))) {
            store.create("index", DIMENSION, Metric.EUCLIDEAN);
            store.put("index", IntStream.range(0, ROWS).mapToObj(this::row).toList());
            store.restart(Store.eager());
            store.settle("index");
            check(store, _ -> true);

            IntPredicate dead = row -> row % 11 == 0;
            store.delete(
                    "index",
                    IntStream.range(0, ROWS)
                            .filter(dead)
                            .mapToObj(row -> Integer.toString(100_000 + row))
                            .toList());
            check(store, dead.negate());
        }
    }

    private void check(Store store, IntPredicate live) {
        List<Case> cases = IntStream.range(0, 80).mapToObj(this::next).toList();
        var results = new ArrayList<QueryResult>();
        long found = 0;
        for (Case each : cases) {
            QueryResult result = store.query("index", each.query, 10, each.filter, Query.DEFAULT_RECALL);
            results.add(result);
            assertThat(keys(result))
                    .hasSize(10)
                    .allMatch(key -> each.holds.and(live).test(Integer.parseInt(key) - 100_000));
            found += nearest(each, live).stream().filter(keys(result)::contains).count();
        }
        assertThat(found).isGreaterThanOrEqualTo(760);
        assertThat(results.stream().mapToInt(QueryResult::graphWalks).sum()).isGreaterThan(50);

        for (int i = 0; i < cases.size(); i++) {
            Case each = cases.get(i);
            for (int use = 0; use < 2; use++) {
                assertThat(keys(store.query("index", each.query, 10, each.filter, Query.EXACT)))
                        .isEqualTo(nearest(each, live));
                assertThat(store.query("index", each.query, 10, each.filter, Query.DEFAULT_RECALL))
                        .isEqualTo(results.get(i));
            }
        }
    }
}
