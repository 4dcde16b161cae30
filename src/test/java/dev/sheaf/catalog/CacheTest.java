package dev.sheaf.catalog;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sheaf.filter.Filter;
import dev.sheaf.filter.Metadata;
import dev.sheaf.index.Query;
import dev.sheaf.index.QueryResult;
import dev.sheaf.segment.Projection;
import dev.sheaf.segment.VectorRecord;
import dev.sheaf.storage.DurableFiles;
import dev.sheaf.storage.objects.MemoryObjectStore;
import dev.sheaf.storage.objects.ObjectStore;
import dev.sheaf.storage.objects.WatchedStore;
import dev.sheaf.vector.Metric;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The local disk under a catalog whose truth lies in an object store. */
class CacheTest {
    private static final int DIMENSION = 1_000;
    private static final long ROOMY = 1L << 30;

    @TempDir
    Path folder;

    private final WatchedStore watched = new WatchedStore(new MemoryObjectStore());
    private final ObjectStore objects = watched.connection();
    private final Random random = new Random(11);
    private final Oracle oracle = new Oracle(Metric.EUCLIDEAN);
    private RemoteCatalog server;

    private Store start(long cacheBytes) {
        return new Store(Store.eager(), options -> {
            server = RemoteCatalog.open(objects, folder, cacheBytes, options);
            return server.catalog();
        });
    }

    private void put(Store store, int from, int to) {
        for (int first = from; first < to; first += 100) {
            List<VectorRecord> batch = IntStream.range(first, first + 100)
                    .mapToObj(row -> new VectorRecord("k" + row, vector(), Metadata.EMPTY))
                    .toList();
            store.put("index", batch);
            oracle.put(batch);
        }
    }

    private float[] vector() {
        float[] vector = new float[DIMENSION];
        IntStream.range(0, DIMENSION).forEach(i -> vector[i] = (float) random.nextGaussian() / (1 + i / 4f));
        return vector;
    }

    private void load() {
        try (Store store = start(ROOMY)) {
            store.create("index", DIMENSION, Metric.EUCLIDEAN);
            // Sealed all at once, they end as one segment.
            store.restart(Store.options(10_000, Store.NEVER, 500));
            put(store, 0, 600);
            store.restart(Store.eager());
            store.settle("index");
        }
    }

    private QueryResult findsItself(Store store, String key) {
        QueryResult result = store.query("index", oracle.get(key).data(), 1, Filter.EVERYTHING, Query.DEFAULT_RECALL);
        assertThat(result.hits()).extracting(QueryResult.Hit::key).containsExactly(key);
        return result;
    }

    private void holdsAll(Store store) {
        assertThat(Oracle.describe(store.list("index"))).isEqualTo(Oracle.describe(oracle.list(Filter.EVERYTHING)));
    }

    private Path cachedSegment() {
        assertThat(Store.files(folder.resolve("cache"), "")).hasSize(1);
        return Store.files(folder.resolve("cache"), ".seg").getFirst();
    }

    @Test
    void fillsBehindAColdQueryAndThenAsksNothing() throws IOException {
        load();
        DurableFiles.deleteTree(folder.resolve("cache"));
        try (Store store = start(ROOMY)) {
            assertThat(findsItself(store, "k1").graphWalks()).isZero();
            Store.await("a walk", () -> findsItself(store, "k2").graphWalks() == 1);
            server.storage().collectGarbage();
            long read = watched.bytesRead();

            store.catalog().startScrub(Duration.ofMillis(1), Long.MAX_VALUE);
            Store.await("a scrub", () -> store.catalog().scrubStats().passes() > 0);
            holdsAll(store);

            assertThat(watched.bytesRead()).isEqualTo(read);
        }
    }

    @Test
    void isKeptAcrossRestarts() {
        load();
        try (Store store = start(ROOMY)) {
            assertThat(findsItself(store, "k1").graphWalks()).isEqualTo(1);
            assertThat(server.cache().stats().misses()).isZero();
        }
    }

    @ParameterizedTest
    @ValueSource(doubles = {0, 0.3, 0.6})
    void aBadCopyIsFetchedAgain(double where) throws IOException {
        load();
        byte[] bytes = Files.readAllBytes(cachedSegment());
        Arrays.fill(bytes, (int) (where * bytes.length), (int) ((where + 0.2) * bytes.length), (byte) 7);
        Files.write(cachedSegment(), bytes);
        try (Store store = start(ROOMY)) {
            holdsAll(store);
            put(store, 600, 900);
            store.settle("index");
            holdsAll(store);
            assertThat(store.catalog().scrubStats().damagedFiles()).isZero();
        }
    }

    @Test
    void aBadObjectIsReportedAndNeverMerged() throws IOException {
        load();
        DurableFiles.deleteTree(folder.resolve("cache"));
        try (Store store = start(ROOMY)) {
            server.storage().collectGarbage();
            String key = objects.list("data/", "").stream()
                    .map(ObjectStore.Item::key)
                    .filter(each -> each.endsWith(".seg"))
                    .max(Comparator.naturalOrder())
                    .orElseThrow();
            byte[] bytes = objects.get(key).orElseThrow();
            bytes[bytes.length / 2] ^= 1;
            objects.put(key, bytes);

            assertThatThrownBy(() -> store.list("index")).hasMessageContaining(".seg is damaged");
            put(store, 600, 900);
            Store.await(
                    "the merge to find it", () -> store.catalog().scrubStats().damagedFiles() == 1);
            assertThat(objects.exists(key)).isTrue();
        }
    }

    @Test
    void anIndexFiveTimesItsSizeLoadsAndAnswersWithinIt() {
        long bound = 8 << 20;
        var largest = new AtomicLong();
        try (Store store = start(bound);
                ScheduledExecutorService sampler = Executors.newSingleThreadScheduledExecutor()) {
            var _ = sampler.scheduleAtFixedRate(
                    () -> largest.accumulateAndGet(server.cache().stats().bytes(), Math::max),
                    0,
                    1,
                    TimeUnit.MILLISECONDS);
            store.create("index", DIMENSION, Metric.EUCLIDEAN);
            put(store, 0, 8_600);
            store.settle("index");
            for (int row = 0; row < 8_600; row += 200) {
                findsItself(store, "k" + row);
            }
            holdsAll(store);

            assertThat(store.index("index").stats().bytesOnDisk()).isGreaterThan(5 * bound);
            assertThat(largest.get()).isBetween(bound / 2, bound);
            assertThat(Store.bytes(folder.resolve("cache"))).isLessThanOrEqualTo(bound);
        }
    }

    @Test
    void deletedDataLeavesTheStoreButNotUnderAReader() {
        load();
        try (Store store = start(128 << 10)) {
            VectorIndex index = store.index("index");
            List<VectorRecord> found = index.get(List.of("k1", "k599"), Projection.EVERYTHING, Limits.OSS, _ -> {
                if (!index.isDeleted()) {
                    store.bucket().deleteIndex("index");
                    server.storage().collectGarbage();
                    assertThat(objects.list("data/", ""))
                            .anyMatch(item -> item.key().endsWith(".seg"));
                }
            });
            assertThat(found).hasSize(2);

            Store.await(
                    "the collection",
                    () -> RemoteCatalog.orphans(objects, store.catalog()).isEmpty());
            assertThat(objects.list("data/", "")).hasSize(1);
            assertThat(server.cache().stats().bytes()).isZero();
        }
    }
}
