package dev.sheaf.server;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sheaf.auth.AccessKey;
import dev.sheaf.auth.KeyFolder;
import dev.sheaf.cli.client.Shell;
import dev.sheaf.storage.DurableFiles;
import dev.sheaf.storage.objects.MemoryObjectStore;
import dev.sheaf.storage.objects.ObjectStore;
import dev.sheaf.storage.objects.WatchedStore;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A server with {@code --store}, over HTTP. */
class StoreServerTest {
    private static final String LIST = "{'indexName':'index'}";
    private static final String LEASE_LOOK = "list control/";

    private final ObjectStore objects = new MemoryObjectStore();
    private final WatchedStore watched = new WatchedStore(objects);
    private final CompletableFuture<Void> released = new CompletableFuture<>();

    @TempDir
    Path folder;

    @AfterEach
    void release() {
        released.complete(null);
    }

    private TestServer start(String... settings) {
        return TestServer.startOn(watched.connection(), folder.resolve("cache"), settings);
    }

    private static TestClient withIndex(TestServer server) {
        server.client().createBucket("docs");
        server.client().createIndex("docs", "index", 2, "euclidean");
        return server.client();
    }

    private static String put(String index, String key) {
        return "{'indexName':'%s','vectors':[{'key':'%s','data':{'float32':[1,2]}}]}".formatted(index, key);
    }

    private static <T> CompletableFuture<T> inBackground(Supplier<T> work) {
        return CompletableFuture.supplyAsync(work, task -> Thread.ofPlatform().start(task));
    }

    /** Returns how many are held. */
    private AtomicInteger holdCalls(String pattern) {
        var held = new AtomicInteger();
        watched.beforeEachCall(call -> {
            if (call.matches(pattern)) {
                held.incrementAndGet();
                released.join();
            }
        });
        return held;
    }

    @Test
    void vectorsKeysAndTheOwnerOutliveTheDisk() throws IOException {
        Path cache = folder.resolve("cache");
        Settings generated = Settings.load(
                Map.of("data", cache.toString(), "port", "0", "store.url", objects.name(), "store.lease", "0"),
                Map.of(),
                null);
        AccessKey owner;
        try (var server = SheafServer.start(generated, (_, _) -> objects)) {
            assertThat(server.keys().ownerIsNew()).isTrue();
            owner = server.keys().owner().key();
            Shell.BARE
                    .run("vectors-api put-vector-bucket --bucket docs --data", cache)
                    .ok();
            var client = TestClient.owner(server.endpoint())
                    .as(owner.id(), owner.secret().reveal());
            client.createIndex("docs", "index", 2, "euclidean");
            client.call("docs", "putVectors", put("index", "kept")).ok();
            assertThat(Files.getPosixFilePermissions(cache.resolve("auth/owner")))
                    .isEqualTo(PosixFilePermissions.fromString("rw-------"));
        }
        AccessKey other = new KeyFolder(objects).create("other", List.of());
        DurableFiles.deleteTree(cache);

        try (var server = SheafServer.start(generated, (_, _) -> objects)) {
            assertThat(server.keys().ownerIsNew()).isFalse();
            assertThat(server.keys().find(owner.id())).isNotNull();
            assertThat(server.keys().find(other.id())).isNotNull();
            assertThat(Shell.BARE
                            .run("vectors-api list-vectors --bucket docs --index-name index --data", cache)
                            .ok()
                            .out())
                    .contains("kept");
        }
        assertThat(objects.list("auth/owner/", "")).hasSize(1);
    }

    @Test
    void theTwoKindsOfFolderAreNeverTakenForEachOther() throws IOException {
        Path local = folder.resolve("local");
        TestServer.start(local).close();
        assertThatThrownBy(() -> TestServer.startOn(objects, local))
                .hasMessageContainingAll("data of its own", "sheaf copy");
        Path foreign = Files.createDirectories(folder.resolve("var/cache/apt")).resolve("file");
        Files.writeString(foreign, "not ours");
        assertThatThrownBy(() -> TestServer.startOn(objects, folder.resolve("var")))
                .hasMessageContaining("would be overwritten");
        assertThat(foreign).exists();
        assertThat(objects.list("", "")).isEmpty();

        try (var server = start()) {
            withIndex(server);
        }
        assertThatThrownBy(() -> TestServer.start(folder.resolve("cache")))
                .hasMessageContainingAll("only the cache of 's3://memory'", "--store");
        try (var server = TestServer.startOn(new MemoryObjectStore(), folder.resolve("cache"))) {
            server.client().call("docs", "listVectors", LIST).refused(404, "NoSuchBucket");
        }
    }

    @Test
    void aPrefixWithAnotherProgramsObjectsIsLeftAlone() {
        objects.put("data/report.csv", new byte[1]);
        assertThatThrownBy(this::start).hasMessageContaining("a prefix of its own");
        assertThat(objects.list("", "")).hasSize(1);
    }

    @Test
    void aSecondServerTakesOverOnlyIfItCanServe() {
        Path other = folder.resolve("other");
        try (var first = start()) {
            TestClient client = withIndex(first);
            assertThatThrownBy(this::start).hasMessageContaining("already using the data folder");
            assertThatThrownBy(() -> TestServer.startOn(objects, other, "port=" + first.port()))
                    .hasMessageContaining("Cannot listen");
            assertThatThrownBy(() -> TestServer.startOn(objects, other, "tls.certificate=none", "tls.key=none"))
                    .hasMessageContaining("does not exist");
            client.call("docs", "putVectors", put("index", "first")).ok();

            try (var second = TestServer.startOn(objects, other)) {
                assertThat(second.client()
                                .call("docs", "listVectors", LIST)
                                .ok()
                                .body())
                        .contains("first");
                client.call("docs", "listVectors", LIST).refused(503, "ServiceUnavailable", "taken over s3://memory");
                assertThat(client.send("GET", "/-/ready", "").status()).isEqualTo(503);
                second.client().send("GET", "/-/ready", "").ok();
            }
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"list auth/owner/", "create auth/owner/.*"})
    void aServerThatStallsWhileItStartsDoesNotOverwriteItsSuccessorsOwner(String stallAt) {
        TestServer.startOn(objects, folder.resolve("other")).close();
        AtomicInteger held = holdCalls(stallAt);
        Settings stale = Settings.load(
                Map.of(
                        "data",
                        folder.resolve("cache").toString(),
                        "port",
                        "0",
                        "store.url",
                        objects.name(),
                        "store.lease",
                        "0"),
                Map.of("SHEAF_ACCESS_KEY_ID", "stale", "SHEAF_ACCESS_KEY_SECRET", "stale"),
                null);
        CompletableFuture<SheafServer> stalled =
                inBackground(() -> SheafServer.start(stale, (_, _) -> watched.connection()));
        Await.until("it has stalled", () -> held.get() > 0);
        TestServer.startOn(objects, folder.resolve("other")).close();
        release();

        assertThatThrownBy(stalled::join).hasMessageContaining("taken over");
        assertThat(new KeyFolder(objects).owner().orElseThrow().key().id()).isEqualTo(TestClient.KEY_ID);
    }

    @Test
    void whileTheStoreIsAwayBothApisSayRetryAndTheOperatorsRoutesAnswer() {
        try (var server = start()) {
            TestClient client = withIndex(server);
            watched.fail(".*");
            watched.takeCalls();
            for (String path : List.of("/-/healthy", "/-/metrics", "/-/openapi.json", "/-/console/")) {
                client.send("GET", path, "").ok();
            }
            assertThat(client.metric("sheaf_cache_limit_bytes")).isGreaterThanOrEqualTo(8 << 20);
            // The collector may still be at work.
            assertThat(watched.takeCalls()).allMatch(call -> call.startsWith("delete"));

            TestClient.Response oss = client.call("docs", "putVectors", put("index", "a"));
            oss.refused(503, "ServiceUnavailable", "s3://memory");
            assertThat(oss.header("Retry-After")).isEqualTo("1");
            TestClient.Response s3 = client.send("POST", "/ListVectorBuckets", "{}");
            assertThat(s3.status()).isEqualTo(503);
            assertThat(s3.header("x-amzn-errortype")).startsWith("ServiceUnavailableException");
            assertThat(s3.body()).contains("s3://memory");
            assertThat(client.send("GET", "/-/ready", "").status()).isEqualTo(503);

            watched.recover();
            client.call("docs", "putVectors", put("index", "a")).ok();
        }
    }

    @Test
    void requestsWaitForTheLeaseWithTheirBodiesAndWithinABound() throws IOException {
        try (var server = start("server.queued-requests=4", "server.event-loops=1", "write-qps=0")) {
            TestClient client = withIndex(server);
            holdCalls(LEASE_LOOK);
            String padding = " ".repeat(1 << 20);
            List<CompletableFuture<TestClient.Response>> waiting = List.of(
                    inBackground(() -> client.call("docs", "putVectors", put("index", "small"))),
                    inBackground(() -> client.call("docs", "putVectors", padding + put("index", "large"))),
                    inBackground(() -> client.send("GET", "/", "")));
            try (var leaving = new RawConnection(server.port())) {
                leaving.post("/docs/?putVectors", 100).send("{");
                Await.until("all wait", () -> client.metric("sheaf_store_lease_waiting") == 4);
            }
            client.send("GET", "/", "").refused(503, "ServiceUnavailable", "waiting for the object store");

            release();
            waiting.forEach(response -> response.join().ok());
            assertThat(client.call("docs", "listVectors", LIST).ok().body()).contains("small", "large");
            Await.until("only the scrape is left", () -> client.metric("sheaf_requests_active") == 1);
            assertThat(client.metric("sheaf_store_lease_waiting")).isZero();
        }
    }

    @Test
    void aKeyChangeHoldsOnceItsCallReturnsEvenForALeaseThatWasRunning() {
        var keys = new KeyFolder(objects);
        try (var server = start("store.lease=300ms")) {
            withIndex(server);
            AccessKey key = keys.create("scraper", List.of());
            TestClient holder = server.client().as(key.id(), key.secret().reveal());
            holder.send("GET", "/-/metrics", "").ok();

            // As if an earlier try had been killed after its first step.
            objects.delete(List.of("auth/keys/" + key.id()));
            assertThat(keys.revoke(key.id())).isFalse();
            watched.fail("list auth/keys/");
            holder.send("GET", "/", "").refused(503, "ServiceUnavailable");
            watched.recover();
            holder.send("GET", "/", "").refused(403, "InvalidAccessKeyId");
        }
    }

    @Test
    void smallPutsThatWaitForOneRoundTripShareTheNext() {
        try (var server = start("write-qps=0", "engine.seal-delay=1h")) {
            TestClient client = withIndex(server);
            client.call("docs", "putVectors", put("index", "opening")).ok();
            AtomicInteger entries = holdCalls(".*\\.log\\.entry.*");
            var puts = new ArrayList<CompletableFuture<TestClient.Response>>();
            puts.add(inBackground(() -> client.call("docs", "putVectors", put("index", "first"))));
            Await.until("the first is on its way", () -> entries.get() == 1);
            IntStream.range(0, 32)
                    .forEach(i ->
                            puts.add(inBackground(() -> client.call("docs", "putVectors", put("index", "k" + i)))));
            Await.until("all wait", () -> client.metric("sheaf_puts_pending") == 33);
            // One turn of the event loops later, the last has been offered.
            client.send("GET", "/", "").ok();

            release();
            puts.forEach(response -> response.join().ok());
            assertThat(entries.get()).isBetween(2, 3);
        }
    }

    @Test
    void indexesThatWaitForTheStoreLeaveWorkersForOneThatDoesNot() throws IOException {
        List<String> names = List.of("index", "cold0", "cold1", "cold2", "cold3");
        try (var server = start("engine.seal-delay=10ms")) {
            server.client().createBucket("docs");
            for (String name : names) {
                server.client().createIndex("docs", name, 2, "euclidean");
                server.client().call("docs", "putVectors", put(name, "a")).ok();
            }
            names.forEach(name -> Await.until(
                    "it is sealed",
                    () -> server.catalog().bucket("docs").index(name).stats().settled()));
        }
        DurableFiles.deleteTree(folder.resolve("cache"));
        AtomicInteger held = holdCalls("get data/.*cold.*\\.seg.*");
        try (var server = start("server.search-threads=2", "engine.seal-delay=1h")) {
            TestClient client = server.client();
            client.call("docs", "listVectors", LIST).ok();
            List<CompletableFuture<TestClient.Response>> cold = IntStream.range(0, 16)
                    .mapToObj(i ->
                            inBackground(() -> client.call("docs", "listVectors", "{'indexName':'cold" + i % 4 + "'}")))
                    .toList();
            Await.until(
                    "each has two workers and two queued",
                    () -> client.metric("sheaf_requests_queued{pool=\"search\"") == 8);
            assertThat(held).hasPositiveValue();

            client.call("docs", "listVectors", LIST).ok();
            release();
            cold.forEach(response -> response.join().ok());
        }
    }

    @Test
    void accessLogsGoToTheStoreOnlyWhenThereAreLines() {
        try (var server = start()) {
            withIndex(server);
        }
        assertThat(watched.takeCalls()).noneMatch(call -> call.startsWith("put logs/"));
        for (int run = 0; run < 2; run++) {
            try (var server = start()) {
                server.client()
                        .send(
                                "PUT",
                                "/docs/?logging",
                                "{\"BucketLoggingStatus\":{\"LoggingEnabled\":{\"TargetBucket\":\"audit\",\"TargetPrefix\":\"../\"}}}")
                        .ok();
                server.client().call("docs", "listVectors", LIST).ok();
            }
        }
        List<String> logs =
                objects.list("logs/", "").stream().map(ObjectStore.Item::key).toList();
        assertThat(logs)
                .hasSizeGreaterThan(1)
                .allMatch(key -> key.matches("logs/audit/%2E\\./docs[0-9-]{20}[0-9A-F]{12}"));
        assertThat(logs.stream()
                        .flatMap(key -> new String(objects.get(key).orElseThrow(), StandardCharsets.UTF_8).lines()))
                .map(line -> new JsonObject(line).getString("operation"))
                .containsExactlyInAnyOrder("ListVectors", "PutBucketLogging", "ListVectors");
        assertThat(folder.resolve("cache/logs")).doesNotExist();
    }
}
