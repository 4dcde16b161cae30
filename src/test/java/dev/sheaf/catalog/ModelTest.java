package dev.sheaf.catalog;

import static dev.sheaf.catalog.Oracle.describe;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.sheaf.cluster.LocalCluster;
import dev.sheaf.filter.Filter;
import dev.sheaf.index.EngineOptions;
import dev.sheaf.index.Listing;
import dev.sheaf.index.Page;
import dev.sheaf.index.Query;
import dev.sheaf.index.QueryResult;
import dev.sheaf.index.Selection;
import dev.sheaf.segment.Projection;
import dev.sheaf.segment.VectorRecord;
import dev.sheaf.storage.objects.ObjectStore;
import dev.sheaf.storage.s3.FaultProxy;
import dev.sheaf.storage.s3.S3ObjectStore;
import dev.sheaf.storage.s3.TestStores;
import dev.sheaf.vector.Metric;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Random;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import org.junit.jupiter.api.RepeatedTest;
import org.junit.jupiter.api.RepetitionInfo;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Gives one history to the engine and to an oracle. Try other histories with {@code -Dsheaf.seed=N}. */
class ModelTest {
    private static final int[] DIMENSIONS = {2, 19, 130, 7};
    private static final EngineOptions OPTIONS = Store.options(600, Store.SOON, 400);

    private Store store;
    private Oracle oracle;
    private Workload workload;
    private String where;
    private boolean readsRanges;

    @RepeatedTest(4)
    void agreesWithBruteForce(@TempDir Path folder, RepetitionInfo repetition) {
        run(repetition.getCurrentRepetition(), 300, new Store(folder, OPTIONS), () -> {});
        assertThat(Store.faults(folder)).isEmpty();
    }

    /** Each restart wipes the disk, and the cache holds about half of the index. */
    @Test
    void agreesInAnObjectStoreThatFails(@TempDir Path folder) {
        readsRanges = true;
        try (var proxy = new FaultProxy(TestStores.newStore());
                ObjectStore objects = S3ObjectStore.open(proxy.options())) {
            proxy.injectFaults(0.03, Long.getLong("sheaf.seed", 0));
            run(
                    2,
                    Integer.getInteger("sheaf.steps", 100),
                    RemoteCatalog.withWipedDisk(objects, folder, 3 << 19, OPTIONS),
                    () -> Store.await(
                            "the collection",
                            () -> RemoteCatalog.orphans(objects, store.catalog())
                                    .isEmpty()));
        }
    }

    /** Each step goes to any of three nodes, over which the index is spread. Each restart replaces one, with an empty disk. */
    @Test
    void agreesInACluster(@TempDir Path folder) {
        readsRanges = true;
        try (var cluster = new LocalCluster(folder, Store.options(600, Store.SOON, 100), 500 << 10, 3)) {
            var random = new Random(Long.getLong("sheaf.seed", 0));
            Store anyNode = new Store(OPTIONS, _ -> cluster.catalog(0)) {
                @Override
                public Catalog catalog() {
                    return cluster.catalog(random.nextInt(3));
                }

                @Override
                public void restart(EngineOptions options) {
                    cluster.replace(random.nextInt(3), random.nextBoolean());
                }

                /** A build fails with the node that runs it. */
                @Override
                long failedJobs() {
                    return 0;
                }

                @Override
                public void close() {}
            };
            run(
                    2,
                    Integer.getInteger("sheaf.steps", 150),
                    anyNode,
                    () -> assertThat(cluster.callsOf("ReadShare")).isPositive());
        }
    }

    private void run(int number, int steps, Store opened, Runnable lastCheck) {
        long seed = Long.getLong("sheaf.seed", 0) + number;
        Metric metric = seed % 2 == 0 ? Metric.COSINE : Metric.EUCLIDEAN;
        int dimension = DIMENSIONS[Math.floorMod(seed, DIMENSIONS.length)];
        workload = new Workload(seed, dimension, 3_000).withDates().withNesting();
        oracle = new Oracle(metric);
        store = opened;
        try {
            store.create("index", dimension, metric);
            for (int step = 0; step < steps; step++) {
                where = "seed " + seed + ", step " + step;
                step();
            }
            store.settle("index");
            list(Filter.EVERYTHING);
            assertThat(store.index("index").stats().unindexedCount()).isZero();
            lastCheck.run();
        } finally {
            store.close();
        }
    }

    private void step() {
        int choice = workload.below(125);
        if (choice >= 100) {
            manage(choice - 100);
        } else if (choice < 30) {
            List<VectorRecord> batch = workload.batch(choice < 15 ? 400 : 5);
            store.put("index", batch);
            oracle.put(batch);
        } else if (choice < 42) {
            List<String> keys = workload.keys(choice < 36 ? 500 : 5);
            store.delete("index", keys);
            oracle.delete(keys);
        } else if (choice < 45) {
            store.settle("index");
        } else if (choice < 48) {
            // Some runs never seal, so that restarts replay long logs.
            store.restart(Store.options(600, choice == 45 ? Store.NEVER : Store.SOON, 400));
            List<VectorRecord> batch = workload.batch(100);
            store.put("index", batch);
            oracle.put(batch);
            store.restart(OPTIONS);
        } else if (choice < 55) {
            get();
        } else if (choice < 65) {
            list(workload.filter());
        } else {
            query(choice < 80 ? Query.EXACT : Query.DEFAULT_RECALL);
        }
    }

    private void manage(int choice) {
        VectorIndex index = store.index("index");
        var selection = new Selection(
                choice < 3 ? workload.keys(500) : null, choice % 3 == 0 ? "" : workload.prefix(), workload.filter());
        String context = where + ", " + selection;
        List<VectorRecord> matches = oracle.select(selection);
        assertThat(index.count(selection, Limits.OSS)).as(context).isEqualTo(matches.size());
        LockSupport.parkNanos(index.writeDelay().toNanos());
        if (choice < 9 && !selection.equals(Selection.of("", Filter.EVERYTHING))) {
            assertThat(index.deleteMatching(selection, Limits.OSS)).as(context).isEqualTo(matches.size());
            oracle.delete(matches.stream().map(VectorRecord::key).toList());
        } else if (choice < 17) {
            List<MetadataPatch> patches = workload.patches(choice < 13 ? 300 : 5);
            assertThat(index.update(index.checkUpdate(patches, Limits.OSS), _ -> {}))
                    .as(where)
                    .isEqualTo(oracle.update(patches));
        } else {
            var listed = new ArrayList<VectorRecord>();
            for (boolean more = true; more; ) {
                String after = listed.isEmpty() ? "" : listed.getLast().key();
                Page<VectorRecord> page = index.list(
                        new Listing(after, 70, selection.filter(), 1, 0, Projection.EVERYTHING),
                        selection.prefix(),
                        Limits.OSS);
                listed.addAll(page.items());
                more = page.more();
            }
            assertThat(describe(listed)).as(context).isEqualTo(describe(matches));
        }
    }

    private void get() {
        List<String> keys = workload.keys(100);
        assertThat(describe(store.index("index").get(keys, Projection.EVERYTHING, Limits.OSS)))
                .as(where)
                .isEqualTo(describe(
                        keys.stream().map(oracle::get).filter(Objects::nonNull).toList()));
        assertThat(store.index("index").stats().vectorCount())
                .as(where)
                .isEqualTo(oracle.list(Filter.EVERYTHING).size());
    }

    private void list(Filter filter) {
        List<VectorRecord> expected = oracle.list(filter);
        assertThat(describe(store.list("index", filter, 50 + workload.below(900), 1, 0)))
                .as("%s, %s", where, filter)
                .isEqualTo(describe(expected));
        List<String> bySlices = IntStream.range(0, 3)
                .boxed()
                .flatMap(slice -> store.list("index", filter, 1_000, 3, slice).stream())
                .map(VectorRecord::key)
                .sorted()
                .toList();
        assertThat(bySlices)
                .as(where)
                .isEqualTo(expected.stream().map(VectorRecord::key).sorted().toList());
    }

    private void query(double recall) {
        float[] vector = workload.vector();
        Filter filter = workload.filter();
        int topK = 1 + workload.below(workload.below(4) == 0 ? 100 : 10);
        QueryResult result = store.query("index", vector, topK, filter, recall);
        List<Oracle.Hit> expected = oracle.query(vector, topK, filter);
        String context = where + ", " + filter;

        assertThat(result.hits()).as(context).hasSameSizeAs(expected);
        assertThat(result.hits()).extracting(QueryResult.Hit::key).as(context).doesNotHaveDuplicates();
        assertThat(result.hits())
                .extracting(QueryResult.Hit::distance)
                .as(context)
                .isSorted();
        for (int i = 0; i < expected.size(); i++) {
            QueryResult.Hit hit = result.hits().get(i);
            VectorRecord stored = oracle.get(hit.key());
            assertThat(hit.metadata()).as(context).isEqualTo(stored.metadata());
            assertThat(Oracle.matches(filter, OracleFields.of(hit.metadata())))
                    .as(context)
                    .isTrue();
            assertThat(hit.distance()).as(context).isCloseTo(oracle.distance(vector, stored.data()), within(1e-5));
            // Only a walk or a search by ranges may miss a neighbour. Equal vectors must come in key order.
            if ((readsRanges ? recall == Query.EXACT : result.graphWalks() == 0)
                    && !hit.key().equals(expected.get(i).key())) {
                assertThat(hit.distance()).as(context).isCloseTo(expected.get(i).distance(), within(1e-6));
                assertThat(stored.data())
                        .as(context)
                        .isNotEqualTo(oracle.get(expected.get(i).key()).data());
            }
        }
    }
}
