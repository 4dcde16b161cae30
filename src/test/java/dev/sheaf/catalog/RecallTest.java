package dev.sheaf.catalog;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.filter.Filter;
import dev.sheaf.filter.Metadata;
import dev.sheaf.index.Query;
import dev.sheaf.index.QueryResult;
import dev.sheaf.segment.VectorRecord;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.PriorityQueue;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Recall against the oracle. With {@code -Dsheaf.fullSize=true}, the churn runs on every kind of data, and larger. */
class RecallTest {
    private static final boolean FULL_SIZE = Boolean.getBoolean("sheaf.fullSize");
    private static final int ROWS = FULL_SIZE ? 10_000 : 4_000;

    private record Measured(double recall, double walkShare) {}

    private final Random random = new Random(Long.getLong("sheaf.seed", 1));
    private Store store;
    private Oracle oracle;
    private DataKind kind;
    private int nextKey;

    @BeforeEach
    void open(@TempDir Path folder) {
        store = new Store(folder, Store.eager());
    }

    @AfterEach
    void close() {
        store.close();
    }

    @ParameterizedTest
    @EnumSource
    void theGraphReachesTheDefaultRecallOn(DataKind data) {
        load(data, ROWS);

        assertDefaultRecall();
    }

    static Stream<DataKind> partitioned() {
        return FULL_SIZE
                ? Stream.of(DataKind.values())
                : Stream.of(DataKind.DIRECTIONS, DataKind.FAR_CLUSTERS, DataKind.DUPLICATES, DataKind.SCALED_COPIES);
    }

    @ParameterizedTest
    @MethodSource("partitioned")
    void soDoesOneThatIsBuiltInPartitions(DataKind data) {
        store.restart(Store.buildingInMemory(ROWS / 4));
        load(data, ROWS);

        assertThat(store.index("index").stats().segmentCount()).isBetween(1, 2);
        assertDefaultRecall();
    }

    @Test
    void aGraphInPartitionsGrowsAndIsRepaired() {
        store.restart(Store.buildingInMemory(ROWS / 4));
        load(DataKind.PLAIN, ROWS * 3 / 4);
        for (int round = 0; round < 2; round++) {
            put(Stream.concat(someKeys(ROWS / 8).stream(), newKeys(ROWS / 8).stream())
                    .toList());
            store.settle("index");
        }

        assertThat(store.index("index").stats().segmentCount()).isBetween(1, 2);
        assertDefaultRecall();
    }

    private void assertDefaultRecall() {
        Measured measured = measure("index", queries(300), 10, Filter.EVERYTHING, Query.DEFAULT_RECALL);

        assertThat(measured.walkShare)
                .as("share of queries that walked the graph")
                .isGreaterThan(0.9);
        assertThat(measured.recall).isGreaterThan(0.96);
        assertThat(shareFoundByOwnVector()).isGreaterThanOrEqualTo(0.999);
    }

    @Test
    void theBeamFollowsTheTargetAndFiltersActDuringTheWalk() {
        load(DataKind.PLAIN, 15_000);
        List<float[]> queries = queries(200);

        for (int topK : new int[] {1, 10, 30, 100}) {
            for (double target : new double[] {0.9, 0.97, 0.99}) {
                Measured measured = measure("index", queries, topK, Filter.EVERYTHING, target);
                assertThat(measured.recall).as("top %d at %s", topK, target).isGreaterThan(target - 0.01);
                assertThat(measured.walkShare).as("top %d at %s", topK, target).isEqualTo(1);
            }
        }
        assertThat(measure("index", queries, 10, Filter.EVERYTHING, 0.5).recall)
                .isLessThan(measure("index", queries, 10, Filter.EVERYTHING, 0.99).recall);

        Measured half = measure("index", queries.subList(0, 50), 10, Store.filter("{'n':{'$lt':50}}"), 0.97);
        assertThat(half.walkShare).isEqualTo(1);
        assertThat(half.recall).isGreaterThan(0.95);
        Measured few = measure("index", queries.subList(0, 50), 100, Store.filter("{'n':7}"), 0.97);
        assertThat(few).isEqualTo(new Measured(1, 0));
    }

    /** Where matches surround the query, a beam narrowed for their share of the whole would stop too soon. */
    @Test
    void aFilterForTheQuerysOwnRegionCostsNoRecall() {
        load(DataKind.PLAIN, 6_000);
        List<VectorRecord> otherTenant = newKeys(12_000).stream()
                .map(key -> {
                    float[] far = kind.next(random);
                    far[0] += 20;
                    return new VectorRecord(key, far, Metadata.parse("{\"n\":-1}"));
                })
                .toList();
        store.put("index", otherTenant);
        store.settle("index");
        List<float[]> queries = queries(200);

        Measured filtered = measure("index", queries, 10, Store.filter("{'n':{'$gte':0}}"), 0.99);

        // A segment that holds both tenants by a later merge may walk a few other nodes.
        assertThat(filtered.recall)
                .isGreaterThan(measure("index", queries, 10, Filter.EVERYTHING, 0.99).recall - 0.003);
        assertThat(filtered.walkShare).isEqualTo(1);
    }

    @Test
    void aGraphLargeEnoughToBeSampledStillFindsEachVector() {
        load(DataKind.DIRECTIONS, 42_000);

        assertThat(shareFoundByOwnVector()).isGreaterThanOrEqualTo(0.999);
    }

    static Stream<DataKind> churned() {
        return FULL_SIZE ? Stream.of(DataKind.values()) : Stream.of(DataKind.DUPLICATES);
    }

    static Stream<DataKind> repaired() {
        return FULL_SIZE ? Stream.of(DataKind.values()) : Stream.of(DataKind.DIRECTIONS);
    }

    @ParameterizedTest
    @MethodSource("churned")
    void tenRoundsOfChurnCostNoRecall(DataKind data) {
        load(data, ROWS);
        for (int round = 0; round < 10; round++) {
            List<String> doomed = someKeys(ROWS / 2);
            store.delete("index", doomed);
            oracle.delete(doomed);
            put(newKeys(ROWS / 2));
            put(someKeys(ROWS / 3));
            store.settle("index");
        }
        assertAsGoodAsFresh("halves");
    }

    /** Small steps are the ones that keep the old graph and repair it. */
    @ParameterizedTest
    @MethodSource("repaired")
    void repairedGraphsCostNoRecall(DataKind data) {
        load(data, ROWS);
        for (int round = 0; round < 6; round++) {
            put(someKeys(ROWS * 2 / 9));
            store.settle("index");
        }
        assertAsGoodAsFresh("repairs");
    }

    private void assertAsGoodAsFresh(String history) {
        store.create("fresh", kind.dimension(), kind.metric);
        store.put("fresh", oracle.list(Filter.EVERYTHING));
        store.settle("fresh");
        List<float[]> queries = queries(1_000);

        Measured churned = measure("index", queries, 10, Filter.EVERYTHING, Query.DEFAULT_RECALL);
        Measured fresh = measure("fresh", queries, 10, Filter.EVERYTHING, Query.DEFAULT_RECALL);
        double found = shareFoundByOwnVector();

        if (FULL_SIZE) {
            System.out.printf(
                    Locale.ROOT,
                    "%s, %s: recall %.4f, fresh %.4f, walked %.2f, found by own vector %.5f%n",
                    kind,
                    history,
                    churned.recall,
                    fresh.recall,
                    churned.walkShare,
                    found);
        }
        assertThat(churned.walkShare).isGreaterThan(0.9);
        // Each graph is calibrated on a sample of its own, so either may overshoot the target by chance.
        assertThat(churned.recall).isGreaterThan(Math.min(fresh.recall, Query.DEFAULT_RECALL) - 0.01);
        assertThat(found).isGreaterThanOrEqualTo(0.999);
    }

    private void load(DataKind data, int rows) {
        kind = data;
        oracle = new Oracle(data.metric);
        store.create("index", data.dimension(), data.metric);
        put(newKeys(rows));
        store.settle("index");
    }

    private List<String> newKeys(int count) {
        return Stream.generate(() -> "key-" + nextKey++).limit(count).toList();
    }

    private List<String> someKeys(int count) {
        var keys = new ArrayList<>(
                oracle.list(Filter.EVERYTHING).stream().map(VectorRecord::key).toList());
        Collections.shuffle(keys, random);
        return keys.subList(0, count);
    }

    private void put(List<String> keys) {
        List<VectorRecord> vectors = keys.stream()
                .map(key ->
                        new VectorRecord(key, kind.next(random), Metadata.parse("{\"n\":" + random.nextInt(100) + "}")))
                .toList();
        store.put("index", vectors);
        oracle.put(vectors);
    }

    private List<float[]> queries(int count) {
        return Stream.generate(() -> kind.next(random)).limit(count).toList();
    }

    /** A hit counts when it is as near as the last true neighbour, so that ties may fall either way. */
    private Measured measure(String index, List<float[]> queries, int topK, Filter filter, double target) {
        List<VectorRecord> matches = oracle.list(filter);
        int found = 0;
        int walks = 0;
        for (float[] query : queries) {
            double last = nthSmallest(
                    matches.stream()
                            .mapToDouble(each -> oracle.distance(query, each.data()))
                            .toArray(),
                    topK);
            QueryResult result = store.query(index, query, topK, filter, target);
            assertThat(result.hits()).hasSize(topK);
            found += (int) result.hits().stream()
                    .filter(hit -> oracle.distance(query, oracle.get(hit.key()).data()) <= last * (1 + 1e-5))
                    .count();
            walks += Math.min(1, result.graphWalks());
        }
        return new Measured((double) found / topK / queries.size(), (double) walks / queries.size());
    }

    private static double nthSmallest(double[] values, int n) {
        var smallest = new PriorityQueue<Double>(Collections.reverseOrder());
        for (double value : values) {
            if (smallest.size() < n || value < smallest.peek()) {
                smallest.add(value);
            }
            if (smallest.size() > n) {
                smallest.remove();
            }
        }
        return smallest.element();
    }

    /** A copy counts as found when the nearest hit is at the same point. */
    private double shareFoundByOwnVector() {
        List<VectorRecord> all = oracle.list(Filter.EVERYTHING);
        long found = all.stream()
                .filter(vector -> {
                    QueryResult.Hit hit = store.query(
                                    "index", vector.data(), 1, Filter.EVERYTHING, Query.DEFAULT_RECALL)
                            .hits()
                            .getFirst();
                    return hit.distance() <= (kind == DataKind.SCALED_COPIES ? 1e-13 : 0);
                })
                .count();
        return (double) found / all.size();
    }
}
