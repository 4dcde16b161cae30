package dev.sheaf.api.accesslog;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import dev.sheaf.server.TestClient;
import dev.sheaf.server.TestServer;
import dev.sheaf.storage.objects.MemoryObjectStore;
import dev.sheaf.storage.objects.WatchedStore;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class AccessLogTest {
    private static final Instant TIME = Instant.parse("2026-01-02T03:59:59Z");

    @TempDir
    Path data;

    @Test
    void requestsThroughBothApisAreLoggedWhileLoggingIsOnWithoutTheirCredentials() throws IOException {
        try (var server = TestServer.start(data)) {
            TestClient client = server.client();
            client.createBucket("docs");
            client.createBucket("quiet");
            client.send("PUT", "/docs/?logging", logging("x".repeat(161))).refused(400, "InvalidArgument", "160");
            client.send("PUT", "/docs/?logging", logging("web/")).ok();
        }
        try (var server = TestServer.start(data)) {
            TestClient client = server.client();
            client.call("quiet", "listVectorIndexes", "{}").ok();
            client.send("POST", "/GetIndex", "{\"vectorBucketName\":\"docs\",\"indexName\":\"a\\nb\"}");
            client.anonymous().send("GET", "/docs/?bucketInfo&x-oss-signature=a-signature", "");
            client.send("DELETE", "/docs/?logging", "").ok();
            client.call("docs", "listVectorIndexes", "{}").ok();
        }
        List<String> lines = lines();
        assertThat(lines)
                .map(JsonObject::new)
                .map(
                        line -> line.getString("api") + " " + line.getString("operation"),
                        line -> line.getString("index"),
                        line -> line.getString("accessKeyId"),
                        line -> line.getInteger("status"))
                .containsExactlyInAnyOrder(
                        tuple("s3 GetIndex", "a\nb", TestClient.KEY_ID, 404),
                        tuple("oss GetVectorBucket", "", "", 403),
                        tuple("oss DeleteBucketLogging", "", TestClient.KEY_ID, 204));
        assertThat(String.join("", lines)).doesNotContain(TestClient.SECRET, "Basic", "a-signature");
    }

    @ParameterizedTest
    @CsvSource({
        "'', audit/",
        "web/app-, audit/web/app-",
        "../../auth/, audit/%2E./%2E./auth/",
        "/etc//, audit/etc/",
        "..\\日 %2F, audit/%2E.%5C%E6%97%A5%20%252F"
    })
    void aPrefixStaysInsideTheFolder(String prefix, String path) {
        var log = new AccessLog(new LogFiles(data));
        log.add(entry(prefix, TIME));
        log.add(entry(prefix, TIME.plusSeconds(1)));
        log.flush();
        assertThat(data.resolve("logs/" + path + "docs2026-01-02-03-00-00-0001"))
                .content()
                .hasLineCount(1);
        assertThat(data.resolve("logs/" + path + "docs2026-01-02-04-00-00-0001"))
                .content()
                .hasLineCount(1);
    }

    @ParameterizedTest
    @ValueSource(strings = {"x", "é", "../a", "/", "abcdefg/"})
    void anS3PrefixMayHave800BytesAndStillNamesAFile(String unit) throws IOException {
        String prefix = unit.repeat(800 / unit.getBytes(UTF_8).length);
        String put =
                "{'vectorBucketName':'docs','vectorBucketLoggingStatus':{'loggingEnabled':{'targetBucket':'audit','targetPrefix':'%s'}}}"
                        .replace('\'', '"');
        try (var server = TestServer.start(data)) {
            TestClient client = server.client();
            client.createBucket("docs");
            assertThat(client.send("POST", "/PutVectorBucketLogging", put.formatted(prefix + "x"))
                            .body())
                    .contains("801 bytes");
            client.send("POST", "/PutVectorBucketLogging", put.formatted(prefix))
                    .ok();
            assertThat(client.send("POST", "/GetVectorBucketLogging", "{\"vectorBucketName\":\"docs\"}")
                            .body())
                    .contains(prefix);
        }
        assertThat(lines()).singleElement().asString().contains("GetVectorBucketLogging");
    }

    @Test
    void longPrefixesThatStartAlikeHaveFilesOfTheirOwn() {
        assertThat(new LogTarget("audit", "x".repeat(500) + "a", "", "").file("docs", TIME))
                .isNotEqualTo(new LogTarget("audit", "x".repeat(500) + "b", "", "").file("docs", TIME));
    }

    @Test
    void aFullQueueAndAnUnwritableFileCostOnlyTheirOwnLines() throws IOException {
        Files.createFile(Files.createDirectories(data.resolve("logs/audit")).resolve("blocked"));
        var log = new AccessLog(new LogFiles(data));
        log.add(entry("blocked/", TIME));
        for (int i = 0; i < AccessLog.MOST_QUEUED + 10; i++) {
            log.add(entry("", TIME));
        }
        log.flush();
        assertThat(lines()).hasSize(AccessLog.MOST_QUEUED - 1);
    }

    @Test
    void inAStoreLinesAreBoundedObjectsThatNeverReplaceEachOther() {
        var store = new MemoryObjectStore();
        var watched = new WatchedStore(store);
        var log = new AccessLog(new LogObjects(watched.connection()));
        log.flush();
        assertThat(watched.takeCalls()).isEmpty();

        watched.fail("put logs/audit/blocked/.*");
        log.add(entry("blocked/", TIME));
        for (int i = 0; i < 2 * AccessLog.BATCH_LINES + 1; i++) {
            log.add(entry("", TIME));
        }
        log.flush();
        assertThat(store.list("logs/audit/docs2026-01-02-03-59-59-", ""))
                .map(item -> (int) new String(store.get(item.key()).orElseThrow(), UTF_8)
                        .lines()
                        .count())
                .containsExactlyInAnyOrder(AccessLog.BATCH_LINES, AccessLog.BATCH_LINES, 1);
    }

    @Test
    void anObjectsNameCannotLeadOutOfTheFolderThatItIsCopiedTo() {
        var store = new MemoryObjectStore();
        store.put("logs/../auth/owner", new byte[1]);
        assertThatThrownBy(() -> AccessLogCopy.toFolder(store, data)).hasMessageContaining("not one of Sheaf's");
        assertThat(data).isEmptyDirectory();
    }

    private static String logging(String prefix) {
        JsonObject target = JsonObject.of("TargetBucket", "audit", "TargetPrefix", prefix);
        return JsonObject.of("BucketLoggingStatus", JsonObject.of("LoggingEnabled", target))
                .encode();
    }

    private static AccessLog.Entry entry(String prefix, Instant time) {
        var target = new LogTarget("audit", prefix, "", "");
        return new AccessLog.Entry(target, time, "", "", "", "docs", "", "", "", "", 200, "", 0, Duration.ZERO);
    }

    private List<String> lines() throws IOException {
        var lines = new ArrayList<String>();
        try (Stream<Path> files = Files.walk(data.resolve("logs"))) {
            for (Path file : files.filter(Files::isRegularFile).toList()) {
                lines.addAll(Files.readAllLines(file));
            }
        }
        return lines;
    }
}
