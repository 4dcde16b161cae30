package dev.sheaf.server;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sheaf.error.SheafException;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SheafServerTest {
    @TempDir
    Path data;

    @Test
    void theDemoIsLoadedOnceAndKeepsItsUsersChanges() {
        try (var server = TestServer.start(data, "demo=true")) {
            assertThat(server.client().call("demo", "queryVectors", Demo.QUERY).body())
                    .startsWith("{\"vectors\":[{\"key\":\"coral\"")
                    .contains("\"hex\":\"#ff7f50\",\"family\":\"orange\"");
            assertThat(server.client()
                            .call("demo", "queryVectors", DemoNotes.QUERY)
                            .body())
                    .contains("\"key\":\"knife\"", "\"key\":\"chisel\"", "\"key\":\"shears\"");
            server.client()
                    .call("demo", "deleteVectors", "{'indexName':'colors','keys':['coral']}")
                    .ok();
        }
        try (var server = TestServer.start(data, "demo=true")) {
            assertThat(server.client().call("demo", "queryVectors", Demo.QUERY).body())
                    .startsWith("{\"vectors\":[{\"key\":\"tomato\"");
        }
    }

    @Test
    void metricsCountByOperationAndCauseAndNameNoData() {
        try (var server = TestServer.start(data, "demo=true", "public-metrics=true", "server.event-loops=3")) {
            TestClient client = server.client();
            client.call("demo", "queryVectors", Demo.QUERY).ok();
            client.call("private", "queryVectors", Demo.QUERY).refused(404, "NoSuchBucket");
            TestClient anyone = client.anonymous();
            Await.until(
                    "both are counted",
                    () -> anyone.metric("sheaf_request_duration_seconds_count{api=\"oss\",operation=\"QueryVectors\"")
                            == 2);
            assertThat(anyone.send("GET", "/-/metrics", "").body())
                    .contains("sheaf_refusals_total{api=\"oss\",cause=\"no_such_bucket\"} 1.0")
                    .contains("sheaf_unindexed_vectors", "sheaf_merges_total", "jvm_memory_used_bytes")
                    .doesNotContain("private", "colors");
            assertThat(anyone.metric("sheaf_disk_free_bytes")).isPositive();
            anyone.send("GET", "/-/healthy", "").ok();
            anyone.send("HEAD", "/-/ready", "").ok();
            anyone.send("GET", "/-/other", "").refused(404, "NotFound", "/-/ready");
        }
    }

    @Test
    void basicAuthenticationCanBeTurnedOff() {
        try (var server = TestServer.start(data, "basic-auth=never")) {
            server.client().send("GET", "/", "").refused(403, "AccessDenied", "turned off");
        }
    }

    @Test
    void aTakenPortStopsTheStartAndLeavesTheFolderFree(@TempDir Path other) {
        try (var first = TestServer.start(data)) {
            assertThatThrownBy(() -> TestServer.start(other, "port=" + first.port()))
                    .isInstanceOf(SheafException.class)
                    .hasMessageContainingAll("port " + first.port(), "--port");
            assertThatThrownBy(() -> TestServer.start(data)).isInstanceOf(SheafException.class);
            assertThat(data.resolve("server.json"))
                    .content()
                    .contains(first.endpoint().toString());
            TestServer.start(other).close();
        }
        assertThat(data.resolve("server.json")).doesNotExist();
    }
}
