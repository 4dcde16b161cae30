package dev.sheaf.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sheaf.auth.AccessKey;
import dev.sheaf.auth.KeyFolder;
import dev.sheaf.catalog.Store;
import dev.sheaf.cli.client.Shell.Result;
import dev.sheaf.filter.Filter;
import dev.sheaf.server.TestClient;
import dev.sheaf.server.TestServer;
import dev.sheaf.storage.objects.MemoryObjectStore;
import dev.sheaf.storage.objects.ObjectStore;
import dev.sheaf.storage.objects.WatchedStore;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** {@code copy}, {@code check}, {@code backup} and {@code keys} with a store. */
class StoreToolsTest {
    private static final String URL = "s3://memory";

    private final ObjectStore objects = new MemoryObjectStore();
    private final WatchedStore watched = new WatchedStore(objects);
    private final StoreShell shell = new StoreShell(watched.connection());

    @TempDir
    Path folder;

    private Path fixture(int format) throws IOException {
        Path data = folder.resolve("original");
        Store.copy(Path.of("src/test/resources/format-" + format), data);
        return data;
    }

    private static void assertFailed(Result result, String... words) {
        assertThat(result.exitCode()).as(result.err()).isNotZero();
        assertThat(result.out() + result.err()).contains(words).doesNotContain("\tat ");
    }

    /** Every vector, the policy, and the answers to a query. It closes the server. */
    private static Map<String, Object> served(TestServer server, AccessKey reader) {
        try (server) {
            var all = new TreeMap<String, Object>();
            all.put(
                    "policy",
                    server.client().send("GET", "/bucket/?policy", "").ok().body());
            server.catalog()
                    .bucket("bucket")
                    .indexes("", "", 100)
                    .items()
                    .forEach(index -> all.put(
                            index.name(),
                            Store.list(index, Filter.EVERYTHING, 1_000, 1, 0).stream()
                                    .map(row -> row.key()
                                            + Arrays.toString(row.data())
                                            + Arrays.toString(row.metadata().json()))
                                    .toList()));
            String query =
                    "{'indexName':'index','topK':10,'exact':true,'queryVector':{'float32':[1" + ",0".repeat(19) + "]}}";
            all.put(
                    "query",
                    server.client()
                            .as(reader.id(), reader.secret().reveal())
                            .call("bucket", "queryVectors", query)
                            .ok()
                            .body());
            return all;
        }
    }

    private static AccessKey keyIn(Path data) {
        return new KeyFolder(data)
                .keys(fault -> {
                    throw fault;
                })
                .getFirst();
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2})
    void aFolderOfEitherFormatGoesIntoAStoreAndBack(int format) throws IOException {
        Path data = fixture(format);
        Path log = Path.of("logs/audit/web/bucket2026-01-02-03-00-00-0001");
        byte[] lines = new byte[(1 << 20) + 7];
        new Random(1).nextBytes(lines);
        Files.createDirectories(data.resolve(log).getParent());
        Files.write(data.resolve(log), lines);
        List<Path> before = Store.files(data, "");
        Path back = folder.resolve("back");

        String report = shell.run("copy", data, URL).ok().out();
        assertThat(report).isEqualTo(shell.run("check --data", data).ok().out()).contains("bucket/index");
        assertThat(Store.files(data, "")).isEqualTo(before);
        assertThat(shell.run("copy", URL, back).ok().out()).isEqualTo(report);

        assertThat(back.resolve(log)).hasBinaryContent(lines);
        assertThat(back.resolve("auth/owner")).hasSameBinaryContentAs(data.resolve("auth/owner"));
        AccessKey reader = keyIn(data);
        Map<String, Object> expected = served(TestServer.start(data), reader);
        assertThat(served(TestServer.startOn(objects, folder.resolve("cache")), reader))
                .isEqualTo(expected);
        assertThat(served(TestServer.start(back), reader)).isEqualTo(expected);

        assertFailed(shell.run("copy", data, URL), "already has content");
        assertFailed(shell.run("copy", URL, data), "already has content");
        assertThat(shell.run("check --store", URL).ok().out()).isEqualTo(report);
    }

    @Test
    void noServerStartsOnACopyThatFailedAndItCanBeRunAgain() throws IOException {
        Path data = fixture(2);
        Path back = folder.resolve("back");
        AccessKey reader = keyIn(data);
        AccessKey revoked = new KeyFolder(data).create("revoked between the tries", List.of());
        for (String failing :
                List.of("create control/.*", "upload .*words.*", "create auth/owner/.*", "get .*\\.seg")) {
            watched.fail(failing);
            assertFailed(shell.run("copy", data, URL), "does not answer");
            assertThatThrownBy(() -> TestServer.startOn(objects, folder.resolve("cache")))
                    .hasMessageContaining("not finished");
            assertFailed(shell.run("check --store", URL), "not finished");
        }
        new KeyFolder(data).revoke(revoked.id());
        watched.recover();
        shell.run("copy", data, URL).ok();

        for (String failing : List.of("get .*words.*\\.seg", "list logs/")) {
            watched.fail(failing);
            assertFailed(shell.run("copy", URL, back), "does not answer");
            assertThatThrownBy(() -> TestServer.start(back)).hasMessageContaining("never finished");
        }
        watched.recover();
        shell.run("copy", URL, back).ok();
        assertThat(back.resolve("auth/keys/" + revoked.id())).doesNotExist();
        assertThat(served(TestServer.start(back), reader)).isEqualTo(served(TestServer.start(data), reader));
    }

    @Test
    void aCopyThatTheStoreHasDamagedIsNotFinished() throws IOException {
        watched.beforeEachCall(call -> {
            if (call.startsWith("create auth/owner/")) {
                damage("words", ".seg");
            }
        });
        assertFailed(shell.run("copy", fixture(2), URL), "DAMAGED", "words-", "no server starts");
        assertThatThrownBy(() -> TestServer.startOn(objects, folder.resolve("cache")))
                .hasMessageContaining("not finished");
    }

    private String keyOf(String index, String suffix) {
        return objects.list("data/", "").stream()
                .map(ObjectStore.Item::key)
                .filter(key -> key.contains("-" + index + "-") && key.endsWith(suffix))
                .findFirst()
                .orElseThrow();
    }

    /** Overwrites 8 KB in the middle, or what there is. */
    private void damage(String index, String suffix) {
        byte[] content = objects.get(keyOf(index, suffix)).orElseThrow();
        Arrays.fill(content, content.length / 2, Math.min(content.length, content.length / 2 + 8_192), (byte) 0x55);
        objects.put(keyOf(index, suffix), content);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "damaged .seg",
                "damaged .dead",
                "damaged .map",
                "damaged entry-000000000000",
                "lost entry-000000000000"
            })
    void aDamagedStoreIsRepairedByWayOfAFolder(String fault) throws IOException {
        Path back = folder.resolve("back");
        shell.run("copy", fixture(2), URL).ok();
        String suffix = fault.substring(fault.indexOf(' ') + 1);
        if (fault.startsWith("lost")) {
            objects.delete(List.of(keyOf("index", suffix)));
        } else {
            damage("index", suffix);
        }
        assertFailed(
                shell.run("check --store", URL),
                "DAMAGED",
                "buckets/bucket/index-",
                "ok       bucket/words",
                "Faults: 1.");
        assertFailed(shell.run("check --repair --store", URL), "sheaf copy " + URL);

        Result copy = shell.run("copy", URL, back);
        assertThat(Store.files(back, ".seg")).hasSameSizeAs(Store.files(folder.resolve("original"), ".seg"));
        assertThat(Store.files(back, ".log")).hasSameSizeAs(Store.files(folder.resolve("original"), ".log"));
        var fresh = new StoreShell(new MemoryObjectStore());
        // A map is made again from its segment.
        if (!suffix.equals(".map")) {
            assertFailed(copy, "check --repair");
            assertFailed(fresh.run("copy", back, URL), "Nothing was copied", "damaged");
            assertThat(fresh.store().list("", "")).isEmpty();
            assertThat(shell.run("check --repair --data", back).ok().out()).contains("REPAIRED bucket/index");
        }
        assertThat(fresh.run("copy", back, URL).ok().out()).containsPattern("bucket/index: [12],[0-9]{3} vectors");
    }

    @Test
    void aStoreThatStopsAnsweringIsNotReportedAsDamage() throws IOException {
        shell.run("copy", fixture(2), URL).ok();
        for (String failing : List.of("get .*\\.seg", "get auth/keys/.*", "get auth/owner/.*")) {
            watched.fail(failing);
            Result check = shell.run("check --store", URL);
            assertFailed(check, "does not answer");
            assertThat(check.out()).doesNotContain("DAMAGED");
        }
    }

    @Test
    void keysFindTheStoreAsServeDoesAndARunningServerHonoursThem() throws IOException {
        Path cache = folder.resolve("cache");
        Path config = Files.writeString(folder.resolve("sheaf.yaml"), "port: not for tools\nstore:\n  url: " + URL);
        var withVariable = new StoreShell(objects, Map.of("SHEAF_STORE_URL", URL));
        assertFailed(withVariable.run("keys list"), "No server has started on " + URL);
        try (var server = TestServer.startOn(objects, cache, "store.lease=100ms")) {
            server.client().createBucket("docs");
            assertFailed(shell.run("keys create --data", cache), "only the cache", "--store");
            assertFailed(shell.run("keys create --read-only dosc --store", URL), "no bucket 'dosc' in " + URL);

            JsonObject key = shell.run("keys create --json --read-only docs --config", config)
                    .json();
            TestClient holder = server.client().as(key.getString("accessKeyId"), key.getString("accessKeySecret"));
            holder.call("docs", "listVectorIndexes", "{}").ok();
            assertThat(withVariable.run("keys list --data", cache).ok().out()).contains("read-only on docs\n");
            shell.run("keys revoke --store " + URL, key.getString("accessKeyId"))
                    .ok();
            holder.call("docs", "listVectorIndexes", "{}").refused(403, "InvalidAccessKeyId");

            Path backup = folder.resolve("backup");
            withVariable.run("backup --data", cache, backup).ok();
            assertThat(withVariable.run("check --data", backup).ok().err()).contains("Checked " + backup);
            assertThat(cache).isDirectoryNotContaining("glob:**/sheaf-scratch-*");
        }
    }

    @Test
    void copyTakesOneFolderAndOneStore() {
        assertFailed(shell.run("copy", folder, folder.resolve("other")), "one folder and one s3://");
        assertFailed(shell.run("copy", URL, URL), "one folder and one s3://");
        assertFailed(shell.run("copy", "oss://bucket/prefix", folder), "s3://BUCKET/PREFIX");
        assertFailed(shell.run("copy", folder, URL), "not a Sheaf data folder");
        assertFailed(shell.run("copy", URL, folder), "No server has started");
        assertThat(objects.list("", "")).isEmpty();
        assertThat(folder).isEmptyDirectory();
    }
}
