package dev.sheaf.server;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.catalog.Store;
import dev.sheaf.storage.s3.StoreOptions;
import dev.sheaf.storage.s3.TestStores;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The jar's commands on a real S3 API. */
class StoreIT {
    private final StoreOptions store = TestStores.newStore();

    private ProcessBuilder sheaf(String... arguments) {
        ProcessBuilder command = JarServer.command(List.of("-XX:TieredStopAtLevel=1"), arguments);
        command.environment().putAll(TestStores.environment(store));
        return command;
    }

    private static String run(ProcessBuilder command, int expectedStatus) throws IOException, InterruptedException {
        Process process = command.redirectErrorStream(true).start();
        String output = new String(process.getInputStream().readAllBytes(), UTF_8);
        assertThat(process.waitFor()).as(output).isEqualTo(expectedStatus);
        return output;
    }

    @Test
    void aFolderIsCopiedInServedAndBackedUp(@TempDir Path folder) throws IOException, InterruptedException {
        Path original = folder.resolve("original");
        String cache = folder.resolve("cache").toString();
        Store.copy(Path.of("src/test/resources/format-1"), original);
        assertThat(run(sheaf("copy", original.toString(), store.url()), 0)).contains("The copy is complete");

        assertThat(run(sheaf("serve", "--data", cache, "--set", "store.secret-access-key=not-the-secret"), 1))
                .contains(store.url(), "store.secret-access-key")
                .doesNotContain("not-the-secret", "\tat ");

        try (var server = JarServer.start(sheaf("serve", "--data", cache, "--set", "store.cache-size=50MB"))) {
            TestClient client = server.client();
            client.call("bucket", "putVectors", "{'indexName':'empty','vectors':[{'key':'a','data':{'float32':[1]}}]}")
                    .ok();
            client.call("bucket", "listVectors", "{'indexName':'index'}").ok();
            for (String series : List.of(
                    "sheaf_store_requests_total{kind=\"put\"",
                    "sheaf_store_requests_total{kind=\"list\"",
                    "sheaf_store_bytes_total{kind=\"put\"",
                    "sheaf_store_bytes_total{kind=\"get\"",
                    "sheaf_cache_bytes")) {
                assertThat(client.metric(series)).as(series).isPositive();
            }
            assertThat(client.send("GET", "/-/metrics", "").body())
                    .contains(
                            "sheaf_store_failures_total{kind=\"get\"} 0",
                            "sheaf_cache_hits_total",
                            "sheaf_cache_misses_total");

            assertThat(run(sheaf("backup", folder.resolve("backup").toString(), "--data", cache), 0))
                    .contains("bucket/empty: 1 vectors", "The backup is complete.");
            assertThat(server.stop()).isEqualTo(143);
            assertThat(server.output())
                    .contains("Data in " + store.url() + " at " + store.endpoint(), "at most 50 MB")
                    .doesNotContain(store.secretAccessKey(), "ERROR");
        }
    }
}
