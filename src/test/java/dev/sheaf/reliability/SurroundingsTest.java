package dev.sheaf.reliability;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.catalog.Bucket;
import dev.sheaf.catalog.Catalog;
import dev.sheaf.catalog.Catalogs;
import dev.sheaf.catalog.Limits;
import dev.sheaf.catalog.Store;
import dev.sheaf.catalog.VectorIndex;
import dev.sheaf.filter.Metadata;
import dev.sheaf.index.EngineOptions;
import dev.sheaf.index.engine.Engine;
import dev.sheaf.index.shared.FileLimit;
import dev.sheaf.segment.Projection;
import dev.sheaf.segment.Shape;
import dev.sheaf.segment.VectorRecord;
import dev.sheaf.server.TestClient;
import dev.sheaf.server.TestServer;
import dev.sheaf.storage.local.DataFolder;
import dev.sheaf.storage.local.Disk;
import dev.sheaf.vector.Metric;
import java.io.IOException;
import java.lang.reflect.Proxy;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The server among things that it does not control: files that will not go, limits, and a folder that fails. */
class SurroundingsTest {
    private static final List<VectorRecord> ONE_ROW = List.of(new VectorRecord("a", new float[] {1}, Metadata.EMPTY));

    @TempDir
    Path folder;

    @Test
    void leftoversThatCannotBeDeletedHoldNothingUp() throws IOException {
        try (var store = new Store(folder, Store.eager())) {
            store.create("index", 1, Metric.EUCLIDEAN);
            store.put("index", ONE_ROW);
            store.settle("index");
        }
        Path segment = Store.files(folder, ".seg").getFirst();
        for (String name : List.of("00000077.seg", "00000001-00000077.log", "commit-00000000", "0123.tmp")) {
            Files.writeString(segment.resolveSibling(name), "left over");
        }
        Disk neverDeletes = (Disk) Proxy.newProxyInstance(
                getClass().getClassLoader(), new Class<?>[] {Disk.class}, (_, method, arguments) -> {
                    if (method.getName().equals("delete")) {
                        throw new IOException("Operation not permitted");
                    }
                    return method.invoke(Disk.LOCAL, arguments);
                });
        DataFolder data = DataFolder.take(folder, neverDeletes, Runnable::run);
        try (Catalog catalog = Catalogs.open(data.storage(), new Engine(folder, Store.eager()), data::close)) {
            VectorIndex index = catalog.bucket("bucket").index("index");
            assertThat(index.get(List.of("a"), Projection.KEYS, Limits.OSS)).hasSize(1);
            index.put(index.check(ONE_ROW, Limits.OSS));
            Store.await("the index to settle", () -> index.stats().settled());
            assertThat(catalog.stats().failedJobs()).isZero();
        }
        assertThat(segment).exists();
        assertThat(Store.faults(folder)).isEmpty();
    }

    @Test
    void moreThan256FilesStayOpenWhereTheLimitAllows() {
        int count = Math.min(270, FileLimit.forIndexes());
        assertThat(count).as("files that this process's limit allows").isGreaterThan(256);
        var options =
                new EngineOptions(10_000, Store.NEVER, 500, 1 << 20, 1 << 20, 1, 1 << 28, 0, 1_000, Store.NEVER, 0);
        try (var store = new Store(folder, options)) {
            for (int i = 0; i < count; i++) {
                Bucket bucket = i % 100 == 0
                        ? store.catalog().createBucket("bucket" + i / 100, Map.of(), Limits.OSS)
                        : store.catalog().bucket("bucket" + i / 100);
                VectorIndex index = bucket.createIndex(
                        "index" + i, new Shape(1, Metric.EUCLIDEAN, List.of()), Map.of(), Limits.OSS);
                index.put(index.check(ONE_ROW, Limits.OSS));
            }
            assertThat(store.catalog().stats().openIndexes()).isEqualTo(count);
        }
    }

    @Test
    void itIsReadyOnlyWhileAWriteCanBeStored() throws IOException {
        try (var server = TestServer.start(folder)) {
            TestClient anyone = server.client().anonymous();
            anyone.send("GET", "/-/ready", "").ok();

            Files.move(folder.resolve("buckets"), folder.resolve("unmounted"));
            Store.await("a refusal", () -> anyone.send("GET", "/-/ready", "").status() == 503);
            anyone.send("GET", "/-/healthy", "").ok();

            Files.move(folder.resolve("unmounted"), folder.resolve("buckets"));
            Store.await("readiness", () -> anyone.send("GET", "/-/ready", "").status() == 200);
        }
        assertThat(Store.files(folder.resolve("buckets"), "")).isEmpty();
    }
}
