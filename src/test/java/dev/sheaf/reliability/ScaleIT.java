package dev.sheaf.reliability;

import static dev.sheaf.reliability.Remote.keys;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.catalog.Limits;
import dev.sheaf.catalog.Store;
import dev.sheaf.filter.Metadata;
import dev.sheaf.segment.Shape;
import dev.sheaf.segment.VectorRecord;
import dev.sheaf.server.JarServer;
import dev.sheaf.vector.Metric;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Many indexes, large vectors and long churn, under a heap and an open-file limit too small to hide waste. The sizes
 * are larger with {@code -Dsheaf.fullSize=true}.
 */
class ScaleIT {
    private static final boolean FULL_SIZE = Boolean.getBoolean("sheaf.fullSize");

    @TempDir
    Path folder;

    private static float[] vector(int number, int dimension) {
        var random = new SplittableRandom(number);
        float[] vector = new float[dimension];
        for (int i = 0; i < dimension; i++) {
            vector[i] = (random.nextFloat() - 0.5f) / (1 + i);
        }
        return vector;
    }

    private static List<VectorRecord> rows(int from, int to, int dimension) {
        return IntStream.range(from, to)
                .mapToObj(i -> new VectorRecord("row" + i, vector(i, dimension), Metadata.EMPTY))
                .toList();
    }

    /** A hundred to a bucket, starting with the store's own. */
    private static String bucketOf(int index) {
        return index < 100 ? "bucket" : "bucket" + index / 100;
    }

    private JarServer startConfined(String what, String heap) {
        ProcessBuilder builder = JarServer.command(List.of(heap), "serve", "--data", folder.toString());
        builder.command().addAll(0, List.of("sh", "-c", "ulimit -n 1024 && exec \"$@\"", "sh"));
        long start = System.nanoTime();
        JarServer server = JarServer.start(builder);
        System.out.printf(
                Locale.ROOT, "%s: listening after %.1f s with %s%n", what, (System.nanoTime() - start) / 1e9, heap);
        return server;
    }

    @Test
    void moreSmallIndexesThanOpenFilesAreCheap() {
        int count = FULL_SIZE ? 10_000 : 1_100;
        try (var store = new Store(folder, Store.eager())) {
            for (int i = 0; i < count; i++) {
                if (i % 100 == 0 && i > 0) {
                    store.catalog().createBucket(bucketOf(i), Map.of(), Limits.OSS);
                }
                var index = store.catalog()
                        .bucket(bucketOf(i))
                        .createIndex("index" + i, new Shape(8, Metric.COSINE, List.of()), Map.of(), Limits.OSS);
                index.put(index.check(rows(3 * i, 3 * i + 3, 8), Limits.OSS));
            }
        }

        try (JarServer server = startConfined(count + " indexes", "-Xmx96m")) {
            for (int i = 0; i < count; i++) {
                String put =
                        "{'indexName':'index" + i + "','vectors':[{'key':'new','data':{'float32':[1,2,3,4,5,6,7,8]}}]}";
                if (i % 4 == 0) {
                    server.client().call(bucketOf(i), "putVectors", put).ok();
                }
                var listed = server.client().call(bucketOf(i), "listVectors", "{'indexName':'index" + i + "'}");
                assertThat(keys(Remote.vectors(listed.ok().json())))
                        .hasSize(i % 4 == 0 ? 4 : 3)
                        .contains("row" + 3 * i);
            }
            server.stop();
            assertThat(server.output()).doesNotContain("ERROR");
        }
    }

    @Test
    void anIndexFarLargerThanTheHeapRestartsWithNoRebuild() {
        int count = FULL_SIZE ? 100_000 : 8_000;
        try (var store = new Store(folder, Store.options(10_000, Duration.ofSeconds(1), 2_000))) {
            store.create("index", 3_072, Metric.EUCLIDEAN);
            for (int from = 0; from < count; from += 500) {
                store.put("index", rows(from, from + 500, 3_072));
            }
            store.settle("index");
        }
        List<Path> files = Store.files(folder.resolve("buckets"), "");

        try (JarServer server = startConfined(count + " x 3,072", "-Xmx64m")) {
            var index = new Remote(server.client(), "index");
            assertThat(index.stats().getBoolean("settled")).isTrue();
            assertThat(index.stats().getLong("bytesOnDisk")).isGreaterThan(90L << 20);
            for (int i = 0; i < count; i += count / 20) {
                assertThat(keys(index.query(vector(i, 3_072), 1, "{}"))).containsExactly("row" + i);
            }
            assertThat(Store.files(folder.resolve("buckets"), "")).isEqualTo(files);
        }
    }

    @Test
    void puttingAndDeletingFiftyThousandOverAndOverLeavesNextToNothing() {
        int last = FULL_SIZE ? 9 : 2;
        List<VectorRecord> rows = rows(0, 50_000, 4);
        try (var store = new Store(folder, Store.eager())) {
            store.create("index", 4, Metric.EUCLIDEAN);
            for (int round = 0; round <= last; round++) {
                store.put("index", rows);
                if (FULL_SIZE || round == last) {
                    store.settle("index");
                }
                if (round == last) {
                    store.restart();
                }
                store.delete("index", rows.stream().map(VectorRecord::key).toList());
            }
            store.settle("index");

            assertThat(Store.bytes(folder.resolve("buckets"))).isLessThan(4_096);
        }
    }
}
