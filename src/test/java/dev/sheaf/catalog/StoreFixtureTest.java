package dev.sheaf.catalog;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.auth.KeyFolder;
import dev.sheaf.cli.StoreShell;
import dev.sheaf.filter.Filter;
import dev.sheaf.segment.VectorRecord;
import dev.sheaf.server.TestServer;
import dev.sheaf.storage.objects.MemoryObjectStore;
import dev.sheaf.storage.objects.ObjectStore;
import dev.sheaf.vector.Metric;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;

/** Opens the objects of a store of each format, kept as files. Once a format is released, its fixture must never change. */
class StoreFixtureTest {
    private static final Path FIXTURE = Path.of("src/test/resources/format-2-store");

    private final ObjectStore objects = new MemoryObjectStore();

    @TempDir
    Path folder;

    @Test
    void opensWholeAndGoesOnWorking() throws IOException {
        Store.files(FIXTURE, "")
                .forEach(file -> objects.upload(FIXTURE.relativize(file).toString(), file));
        var oracle = new Oracle(Metric.COSINE);
        FormatFixtureTest.history(oracle::put, oracle::delete, _ -> {});
        new StoreShell(objects).run("check --store s3://memory").ok();

        // With so small a cache it is read by ranges, through the stored map.
        try (var store = RemoteCatalog.withWipedDisk(objects, folder, 128 << 10, Store.eager())) {
            assertThat(Oracle.describe(store.list("index"))).isEqualTo(Oracle.describe(oracle.list(Filter.EVERYTHING)));
        }
        try (var store = RemoteCatalog.withWipedDisk(objects, folder, 1 << 30, Store.eager())) {
            List<VectorRecord> more =
                    new Workload(3, store.index("index").shape().dimension(), 4_000).batch(1_000);
            store.put("index", more);
            oracle.put(more);
            store.settle("index");
            FormatFixtureTest.assertAgrees(store, oracle);
        }
        try (var server = TestServer.startOn(objects, Files.createDirectory(folder.resolve("cache")))) {
            FormatFixtureTest.assertKeepsAccess(server, new KeyFolder(objects));
        }
    }

    /** Writes the fixture of a format that has not been released yet, from that of its data folder. */
    @Test
    @EnabledIfSystemProperty(named = "sheaf.writeFixture", matches = ".+")
    void write() throws IOException {
        Store.copy(FormatFixtureTest.fixture(2), folder);
        new StoreShell(objects).run("copy", folder, "s3://memory").ok();
        for (ObjectStore.Item item : objects.list("", "")) {
            Path file = Path.of(System.getProperty("sheaf.writeFixture")).resolve(item.key());
            Files.createDirectories(file.getParent());
            Files.write(file, objects.get(item.key()).orElseThrow());
        }
    }
}
