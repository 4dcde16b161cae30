package dev.sheaf.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sheaf.catalog.Bucket;
import dev.sheaf.catalog.Catalog;
import dev.sheaf.catalog.Limits;
import dev.sheaf.catalog.Oracle;
import dev.sheaf.catalog.RemoteCatalog;
import dev.sheaf.catalog.Store;
import dev.sheaf.catalog.VectorIndex;
import dev.sheaf.filter.Filter;
import dev.sheaf.filter.Metadata;
import dev.sheaf.index.EngineOptions;
import dev.sheaf.segment.Shape;
import dev.sheaf.segment.VectorRecord;
import dev.sheaf.storage.objects.MemoryObjectStore;
import dev.sheaf.storage.objects.ObjectStore;
import dev.sheaf.vector.Metric;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;

/**
 * Opens a store as a cluster's killed node left it: with an index claimed, a log unsealed, an index deleted, and a change of
 * attributes in the table alone. Once its format is released, the fixture must never change.
 */
class ClusterFixtureTest {
    private static final Path FIXTURE = Path.of("src/test/resources/format-2-cluster");
    private static final EngineOptions OPTIONS = Store.options(1_000, Store.NEVER, 500);

    private final ObjectStore objects = new MemoryObjectStore();

    @TempDir
    Path folder;

    private static List<VectorRecord> row(String key) {
        return List.of(new VectorRecord(key, new float[] {1, 2}, Metadata.parse("{\"n\":1}")));
    }

    private void load() {
        Store.files(FIXTURE, "")
                .forEach(file -> objects.upload(FIXTURE.relativize(file).toString(), file));
    }

    private static void assertWholeAndWritable(Catalog catalog) {
        Bucket bucket = catalog.bucket("bucket");
        assertThat(bucket.attributes()).isEqualTo(Map.of("note", "changed"));
        assertThat(bucket.indexes("", "", 10).items())
                .extracting(VectorIndex::name)
                .containsExactly("kept");
        Store.put(bucket.index("kept"), row("second"));
        assertThat(Oracle.describe(Store.list(bucket.index("kept"), Filter.EVERYTHING, 10, 1, 0)))
                .containsExactly("first[1.0, 2.0]{\"n\":1}", "second[1.0, 2.0]{\"n\":1}");
    }

    @Test
    void aNodeOpensIt() {
        load();
        try (var cluster = new LocalCluster(objects, folder, OPTIONS, 1 << 20, 0, 1)) {
            assertWholeAndWritable(cluster.catalog(0));
        }
    }

    @Test
    void soDoesASingleServer() {
        load();
        try (var server = RemoteCatalog.open(objects, folder, 1 << 24, OPTIONS)) {
            assertWholeAndWritable(server.catalog());
        }
    }

    @Test
    @EnabledIfSystemProperty(named = "sheaf.writeFixture", matches = ".+")
    void write() throws IOException {
        try (var cluster = new LocalCluster(objects, folder, OPTIONS, 1 << 20, 0, 1)) {
            Bucket bucket = cluster.catalog(0).createBucket("bucket", Map.of(), Limits.OSS);
            for (String name : List.of("kept", "deleted")) {
                Store.put(
                        bucket.createIndex(name, new Shape(2, Metric.EUCLIDEAN, List.of()), Map.of(), Limits.OSS),
                        row("first"));
            }
            bucket.deleteIndex("deleted");
            cluster.connectionOf(cluster.nodes().getFirst()).fail("put .*/bucket\\.\\d+\\.info");
            assertThatThrownBy(() -> bucket.updateAttributes(attributes -> attributes.put("note", "changed")))
                    .hasMessageContaining("does not answer");
        }
        for (ObjectStore.Item item : objects.list("", "")) {
            Path file = Path.of(System.getProperty("sheaf.writeFixture")).resolve(item.key());
            Files.createDirectories(file.getParent());
            Files.write(file, objects.get(item.key()).orElseThrow());
        }
    }
}
