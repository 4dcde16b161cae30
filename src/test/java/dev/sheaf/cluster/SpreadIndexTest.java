package dev.sheaf.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.catalog.Catalog;
import dev.sheaf.catalog.Limits;
import dev.sheaf.catalog.Oracle;
import dev.sheaf.catalog.RemoteCatalog;
import dev.sheaf.catalog.Store;
import dev.sheaf.catalog.VectorIndex;
import dev.sheaf.filter.Filter;
import dev.sheaf.filter.Metadata;
import dev.sheaf.index.EngineOptions;
import dev.sheaf.index.IndexStats;
import dev.sheaf.index.Listing;
import dev.sheaf.index.Query;
import dev.sheaf.index.QueryResult;
import dev.sheaf.index.Selection;
import dev.sheaf.index.TextQuery;
import dev.sheaf.segment.Projection;
import dev.sheaf.segment.Shape;
import dev.sheaf.segment.VectorRecord;
import dev.sheaf.server.Await;
import dev.sheaf.storage.objects.MemoryObjectStore;
import dev.sheaf.text.Language;
import dev.sheaf.text.QueryText;
import dev.sheaf.text.TextKey;
import dev.sheaf.vector.Metric;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.assertj.core.util.DoubleComparator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** An index over three nodes, beside one server that is given the same writes. */
class SpreadIndexTest {
    private static final int ROWS = 6_000;
    private static final int DIMENSION = 96;
    private static final long SPREAD_BYTES = 700 << 10;
    private static final EngineOptions OPTIONS = Store.options(1_000, Duration.ofMillis(200), 300);
    private static final Shape SHAPE = new Shape(DIMENSION, Metric.EUCLIDEAN, List.of());
    private static final List<TextKey> TEXT = List.of(new TextKey("text", Language.ENGLISH));
    private static final List<Filter> FILTERS =
            List.of(Filter.EVERYTHING, Store.filter("{'n':{'$lt':30}}"), Store.filter("{'n':7}"));

    @TempDir
    Path folder;

    private final Random random = new Random(Long.getLong("sheaf.seed", 1));

    private float[] vector() {
        float[] vector = new float[DIMENSION];
        for (int i = 0; i < DIMENSION; i++) {
            vector[i] = (float) (random.nextGaussian() / (1 + i / 4.0));
        }
        return vector;
    }

    private String words(int count) {
        return random.ints(count, 1, 30)
                .mapToObj(word -> "w" + random.nextInt(word * word))
                .collect(Collectors.joining(" "));
    }

    private List<VectorRecord> rows(IntStream keys) {
        return keys.mapToObj(key -> new VectorRecord(
                        "key-" + key,
                        vector(),
                        Metadata.parse("{\"n\":" + random.nextInt(100) + ",\"text\":\"" + words(3 + random.nextInt(9))
                                + "\"}")))
                .toList();
    }

    private static VectorIndex create(Catalog catalog) {
        return catalog.createBucket("bucket", Map.of(), Limits.OSS)
                .createIndex("index", SHAPE, TEXT, Map.of(), Limits.OSS);
    }

    private static VectorIndex indexOn(LocalNode node) {
        return node.catalog().bucket("bucket").index("index");
    }

    private static void put(List<VectorRecord> rows, VectorIndex... indexes) {
        for (int from = 0; from < rows.size(); from += 500) {
            for (VectorIndex index : indexes) {
                Store.put(index, rows.subList(from, Math.min(rows.size(), from + 500)));
            }
        }
    }

    /** Queries until every node has a share of under half, and has cached little else. */
    private void awaitShares(LocalCluster cluster) {
        LocalNode first = cluster.nodes().getFirst();
        Await.until("each node has its share", () -> {
            IndexStats stats = indexOn(first).stats();
            indexOn(first).query(new Query(new float[DIMENSION], 1, Filter.EVERYTHING, 0.9, false), Limits.OSS);
            List<NodeStatus> nodes = first.node().status().nodes();
            long unplaced = stats.bytesOnDisk()
                    - nodes.stream().mapToLong(NodeStatus::shareBytes).sum();
            return stats.settled()
                    && unplaced >= 0
                    && unplaced < stats.bytesOnDisk() / 3
                    && nodes.stream().allMatch(node -> hasJustItsShare(node, stats.bytesOnDisk(), unplaced));
        });
    }

    /** The writer also reads keys and postings of the other shares, which are much of such small segments. */
    private static boolean hasJustItsShare(NodeStatus node, long indexBytes, long unplaced) {
        long besides = node.writtenIndexes() == 0 ? 0 : (indexBytes - node.shareBytes()) * 2 / 3;
        return node.shareBytes() > 0
                && node.shareBytes() <= indexBytes / 2
                && node.uncachedBytes() == 0
                && node.cacheBytes() <= node.shareBytes() + unplaced + besides;
    }

    private void assertSameAnswers(LocalCluster cluster, VectorIndex single) {
        for (LocalNode node : cluster.nodes()) {
            VectorIndex spread = indexOn(node);
            for (Filter filter : FILTERS) {
                var exact = new Query(vector(), 20, filter, Query.EXACT, true);
                assertThat(spread.query(exact, Limits.OSS).hits())
                        .usingRecursiveComparison()
                        .withComparatorForType(new DoubleComparator(1e-5), Double.class)
                        .isEqualTo(single.query(exact, Limits.OSS).hits());
                for (float[] vector : new float[][] {null, vector()}) {
                    var words = new TextQuery(
                            List.of(new QueryText("text", words(3))), vector, 15, filter, Query.EXACT, true, true);
                    assertThat(spread.search(words, Limits.OSS)).isEqualTo(single.search(words, Limits.OSS));
                }
                assertThat(spread.count(Selection.of("key-1", filter), Limits.OSS))
                        .isEqualTo(single.count(Selection.of("key-1", filter), Limits.OSS));
            }
            var page = new Listing("key-3", 900, FILTERS.get(1), 1, 0, Projection.EVERYTHING);
            assertThat(Oracle.describe(spread.list(page, Limits.OSS).items()))
                    .isEqualTo(Oracle.describe(single.list(page, Limits.OSS).items()));
            List<String> keys =
                    random.ints(100, 0, ROWS).mapToObj(key -> "key-" + key).toList();
            assertThat(Oracle.describe(spread.get(keys, Projection.EVERYTHING, Limits.OSS)))
                    .isEqualTo(Oracle.describe(single.get(keys, Projection.EVERYTHING, Limits.OSS)));
        }
    }

    @Test
    void itAnswersAsOneServerDoesWhileNodesComeAndGo() {
        try (var cluster = new LocalCluster(folder, OPTIONS, SPREAD_BYTES, 3);
                var server = Catalog.open(folder.resolve("single"), OPTIONS)) {
            VectorIndex single = create(server);
            put(rows(IntStream.range(0, ROWS)), single, create(cluster.catalog(0)));
            awaitShares(cluster);

            assertSameAnswers(cluster, single);

            // Overwrites and deletes end rows in every share.
            put(
                    rows(random.ints(0, ROWS).distinct().limit(200)),
                    single,
                    indexOn(cluster.nodes().get(1)));
            Selection doomed = Selection.of("", Store.filter("{'n':{'$gte':91}}"));
            assertThat(indexOn(cluster.nodes().get(2)).deleteMatching(doomed, Limits.OSS))
                    .isEqualTo(single.deleteMatching(doomed, Limits.OSS));
            assertSameAnswers(cluster, single);

            cluster.add();
            assertSameAnswers(cluster, single);
            awaitShares(cluster);

            LocalNode writer = cluster.nodes().stream()
                    .filter(node -> node.node().ownStatus().writtenIndexes() == 1)
                    .findAny()
                    .orElseThrow();
            cluster.kill(writer);
            assertSameAnswers(cluster, single);
        }
    }

    @Test
    void aSingleServersSegmentIsSplitAndNoReadSeesHalfABatch() {
        var objects = new MemoryObjectStore();
        try (var server = RemoteCatalog.open(objects, folder, 1 << 30, OPTIONS)) {
            VectorIndex index = create(server.catalog());
            put(rows(IntStream.range(0, ROWS)), index);
            Await.until("it has settled", () -> index.stats().settled());
        }
        // Every read is a follower's, unless it comes to the writer.
        try (var cluster = new LocalCluster(objects, folder, OPTIONS, SPREAD_BYTES, 1, 3)) {
            var done = new AtomicBoolean();
            List<CompletableFuture<Void>> readers = cluster.nodes().stream()
                    .map(node -> CompletableFuture.runAsync(
                            () -> {
                                while (!done.get()) {
                                    // A row that one share had ended and another not yet taken would be missing.
                                    assertThat(indexOn(node).count(Selection.of("key", Filter.EVERYTHING), Limits.OSS))
                                            .isEqualTo(ROWS);
                                    LockSupport.parkNanos(1_000_000);
                                }
                            },
                            Thread::startVirtualThread))
                    .toList();
            try {
                for (int batch = 0; batch < 60; batch++) {
                    put(
                            rows(random.ints(0, ROWS).distinct().limit(30)),
                            indexOn(cluster.nodes().get(batch % 3)));
                    LockSupport.parkNanos(20_000_000);
                }
                awaitShares(cluster);
                Await.until("reads take the index for unchanged", () -> cluster.callsOf("ReadIfCurrent") > 0);
                // The next read on each node must find out that it is not.
                for (LocalNode node : cluster.nodes()) {
                    IntStream.range(0, 10)
                            .forEach(_ -> indexOn(node).count(Selection.of("new", Filter.EVERYTHING), Limits.OSS));
                    put(List.of(new VectorRecord("new " + node.name(), vector(), Metadata.EMPTY)), indexOn(node));
                    assertThat(indexOn(node).get(List.of("new " + node.name()), Projection.KEYS, Limits.OSS))
                            .hasSize(1);
                }
            } finally {
                done.set(true);
            }
            readers.forEach(CompletableFuture::join);
            // The writer builds only when both other nodes are busy, and each piece of a split is a build.
            assertThat(cluster.callsOf("Build")).isGreaterThanOrEqualTo(3);
            assertThat(cluster.callsOf("Locate")).isPositive();
            assertThat(cluster.callsOf("DeadRows")).isPositive();
        }
    }

    @Test
    void aSmallIndexStaysWithItsWriterUntilItIsBusy() {
        try (var cluster = new LocalCluster(new MemoryObjectStore(), folder, OPTIONS, 256 << 20, 5, 2)) {
            VectorIndex index = create(cluster.catalog(0));
            put(rows(IntStream.range(0, 1_000)), index);
            Await.until("it has settled", () -> index.stats().settled());
            LocalNode other = cluster.nodes().stream()
                    .filter(node -> node.node().ownStatus().writtenIndexes() == 0)
                    .findAny()
                    .orElseThrow();
            var query = new Query(vector(), 10, Filter.EVERYTHING, Query.EXACT, false);
            List<QueryResult.Hit> hits = indexOn(other).query(query, Limits.OSS).hits();
            assertThat(other.cache().stats().bytes()).isZero();

            Await.until("the other node searches its own copy", () -> {
                assertThat(indexOn(other).query(query, Limits.OSS).hits()).isEqualTo(hits);
                return other.cache().stats().hits() > 0;
            });
            long forwarded = cluster.callsOf("Read");
            index.delete(List.of(hits.getFirst().key()), Limits.OSS);
            assertThat(indexOn(other).query(query, Limits.OSS).hits().getFirst())
                    .isEqualTo(hits.get(1));
            assertThat(cluster.callsOf("Read")).isEqualTo(forwarded);
            assertThat(cluster.callsOf("ReadShare") + cluster.callsOf("Build")).isZero();
        }
    }
}
