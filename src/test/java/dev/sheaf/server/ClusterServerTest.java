package dev.sheaf.server;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sheaf.auth.AccessKey;
import dev.sheaf.auth.Grant;
import dev.sheaf.auth.KeyFolder;
import dev.sheaf.cli.client.Shell;
import dev.sheaf.cluster.Protocol;
import dev.sheaf.cluster.group.Group;
import dev.sheaf.cluster.group.NodeAddress;
import dev.sheaf.cluster.group.Peers;
import dev.sheaf.storage.DocumentFile;
import dev.sheaf.storage.objects.MemoryObjectStore;
import dev.sheaf.storage.objects.ObjectStore;
import dev.sheaf.storage.objects.Parallel;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import io.vertx.json.schema.Draft;
import io.vertx.json.schema.JsonSchema;
import io.vertx.json.schema.JsonSchemaOptions;
import io.vertx.json.schema.Validator;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.SocketException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.cert.CertificateFactory;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Collections;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.TrustManagerFactory;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Servers with {@code --cluster} in this JVM, which speak to each other over JGroups and TLS. */
class ClusterServerTest {
    private static final ObjectStore OBJECTS = new MemoryObjectStore();
    private static final List<TestServer> NODES = new CopyOnWriteArrayList<>();

    @TempDir
    static Path folder;

    private static TestServer start(ObjectStore store, String... settings) {
        var all = new ArrayList<>(List.of("cluster.enabled=true", "store.lease=1s"));
        all.addAll(List.of(settings));
        return TestServer.startOn(store, folder.resolve(UUID.randomUUID().toString()), all.toArray(String[]::new));
    }

    private static TestClient node(int number) {
        return NODES.get(number).client();
    }

    private static JsonArray members(TestClient client) {
        return client.send("GET", "/?clusterStatus", "").ok().json().getJsonArray("nodes");
    }

    private static void awaitMembers(int count) {
        Await.until(
                "they are one cluster",
                () -> NODES.stream().allMatch(each -> members(each.client()).size() == count));
    }

    private static String put(String index, Object key) {
        return "{'indexName':'%s','vectors':[{'key':'%s','data':{'float32':[1]},'metadata':{'text':'one fox'}}]}"
                .formatted(index, key);
    }

    private static int count(TestClient client, String bucket, String index) {
        return client.call(bucket, "countVectors", "{'indexName':'" + index + "'}")
                .ok()
                .json()
                .getInteger("count");
    }

    @BeforeAll
    static void startThreeAtOnce() {
        Parallel.forEach(List.of(0, 1, 2), _ -> NODES.add(start(OBJECTS, "demo=true")));
        awaitMembers(3);
    }

    @AfterAll
    static void stop() {
        Parallel.forEach(NODES, TestServer::close);
    }

    @Test
    void whatOneNodeHasAcknowledgedHoldsOnTheNext() {
        node(0).createBucket("shared");
        for (int round = 0; round < 3; round++) {
            node(1).createIndex("shared", "index", 1, "euclidean");
            assertThat(count(node(round), "shared", "index")).isZero();
            node(2).call("shared", "putVectors", put("index", round)).ok();
            String s3 =
                    "{\"vectorBucketName\":\"shared\",\"indexName\":\"index\",\"topK\":5,\"queryVector\":{\"float32\":[1]}}";
            assertThat(node(0).send("POST", "/QueryVectors", s3).ok().json().getJsonArray("vectors"))
                    .hasSize(1);
            node(0).call(
                            "shared",
                            "updateVectors",
                            "{'indexName':'index','vectors':[{'key':'" + round + "','metadata':{'n':1}}]}")
                    .ok();
            assertThat(node(1).call("shared", "deleteVectors", "{'indexName':'index','filter':{'n':1}}")
                            .ok()
                            .header("x-sheaf-deleted-count"))
                    .isEqualTo("1");
            node(2).send("DELETE", "/shared/", "").refused(409, "VectorBucketNotEmpty");
            node(round)
                    .call("shared", "deleteVectorIndex", "{'indexName':'index'}")
                    .ok();
            node((round + 1) % 3)
                    .call("shared", "putVectors", put("index", "late"))
                    .refused(404, "NoSuchVectorIndex");
        }
        node(2).send("DELETE", "/shared/", "").ok();
        node(0).send("GET", "/shared/?bucketInfo", "").refused(404, "NoSuchBucket");
    }

    @Test
    void ofRivalCreationsOneWinsAndNoOtherChangeIsLost() {
        node(0).createBucket("rivals");
        List<Integer> statuses = Parallel.map(
                IntStream.range(0, 12).boxed().toList(),
                i -> node(i % 3)
                        .call(
                                "rivals",
                                "putVectorIndex",
                                "{'indexName':'n" + i / 3 + "','dimension':1,'distanceMetric':'cosine'}")
                        .status());

        assertThat(Collections.frequency(statuses, 200)).isEqualTo(4);
        assertThat(statuses).containsOnly(200, 409);
        assertThat(node(1).call("rivals", "listVectorIndexes", "{}").ok().json().getJsonArray("indexes"))
                .hasSize(4);
    }

    @Test
    void aNewDenyAndARevokedKeyHoldEverywhereAtOnce() {
        node(0).createBucket("guarded");
        node(0).createIndex("guarded", "index", 1, "euclidean");
        var keys = new KeyFolder(OBJECTS);
        AccessKey key = keys.create(
                "reader",
                List.of(new Grant(
                        "guarded", NODES.getFirst().catalog().bucket("guarded").createdAt(), Grant.Level.READ_ONLY)));
        List<TestClient> readers = NODES.stream()
                .map(each -> each.client().as(key.id(), key.secret().reveal()))
                .toList();
        readers.forEach(reader -> assertThat(count(reader, "guarded", "index")).isZero());
        readers.getFirst().send("GET", "/?clusterStatus", "").refused(403, "AccessDenied", "owner");

        node(1).send("PUT", "/guarded/?policy", """
                {"Version":"1","Statement":[{"Effect":"Deny","Principal":["*"],"Action":["oss:CountVectors"],"Resource":["acs:ossvector:*:*:guarded/*"]}]}""").ok();
        readers.forEach(reader ->
                reader.call("guarded", "countVectors", "{'indexName':'index'}").refused(403, "AccessDenied"));

        keys.revoke(key.id());
        readers.forEach(reader -> reader.send("GET", "/", "").refused(403, "InvalidAccessKeyId"));
    }

    @Test
    void aKeyThatIsMadeSearchableOnOneNodeIsBuiltByItsWriter() {
        node(0).createBucket("words");
        node(0).createIndex("words", "index", 1, "euclidean");
        node(1).call("words", "putVectors", put("index", "a")).ok();
        node(2).call(
                        "words",
                        "updateMetadataConfiguration",
                        "{'indexName':'index','add':{'textSearchConfigurations':[{'metadataKey':'text'}]}}")
                .ok();

        for (TestServer each : NODES) {
            Await.until(
                    "it is active",
                    () -> each.client()
                            .call("words", "getVectorIndex", "{'indexName':'index'}")
                            .ok()
                            .body()
                            .contains("ACTIVE"));
            String query = "{'indexName':'index','topK':1,'queryTexts':[{'metadataKey':'text','text':'fox'}]}";
            assertThat(each.client()
                            .call("words", "queryVectors", query)
                            .ok()
                            .json()
                            .getJsonArray("vectors"))
                    .hasSize(1);
        }
    }

    @Test
    void theCapIsOneForAllNodes() {
        node(0).createBucket("capped");
        node(0).createIndex("capped", "index", 1, "euclidean");
        long began = System.nanoTime();
        List<Integer> statuses = Parallel.map(
                IntStream.range(0, 60).boxed().toList(),
                i -> node(i % 3).call("capped", "putVectors", put("index", i)).status());
        long periods = Duration.ofNanos(System.nanoTime() - began).toSeconds() + 2;

        assertThat(statuses).isSubsetOf(200, 429);
        assertThat(Collections.frequency(statuses, 200))
                .isBetween(15, (int) (5 * periods))
                .isEqualTo(count(node(1), "capped", "index"));
    }

    @Test
    void aNodeThatIsStoppedHandsItsIndexesOver() {
        TestServer extra = start(OBJECTS);
        NODES.add(extra);
        awaitMembers(4);
        node(0).createBucket("moving");
        int created = 0;
        do {
            node(0).createIndex("moving", "n" + created, 1, "euclidean");
            node(1).call("moving", "putVectors", put("n" + created++, "before")).ok();
        } while (members(node(0)).stream()
                .map(JsonObject.class::cast)
                .anyMatch(each -> !each.encode().contains("moving")));

        NODES.remove(extra);
        extra.close();
        for (int i = 0; i < created; i++) {
            assertThat(count(node(2), "moving", "n" + i)).isOne();
            node(1).call("moving", "putVectors", put("n" + i, "after")).ok();
        }
        awaitMembers(3);
    }

    @Test
    void statusAndMetricsShowTheNodes() throws IOException {
        JsonObject described = new JsonObject(Files.readString(Path.of("schemas/replies/oss.json")))
                .put("$ref", "#/$defs/GetClusterStatus");
        var options = new JsonSchemaOptions().setDraft(Draft.DRAFT202012).setBaseUri("app://replies");
        JsonObject reply = node(0).send("GET", "/?clusterStatus", "").ok().json();
        assertThat(Validator.create(JsonSchema.of(described), options)
                        .validate(reply)
                        .getValid())
                .isTrue();

        String shown = Shell.BARE
                .run("cluster status --data", NODES.getFirst().dataFolder())
                .ok()
                .out();

        assertThat(shown)
                .containsPattern("NODE +VERSION +WRITES")
                .containsPattern("demo/colors +127\\.0\\.0\\.1\\S+ +yes");
        assertThat(node(1).metric("sheaf_cluster_nodes")).isEqualTo(3);
        assertThat(node(1).send("GET", "/", "").ok().header("x-sheaf-cluster")).isEqualTo("true");
        node(2).send("GET", "/-/ready", "").ok();
    }

    @Test
    void aNodeTakesNoConnectionWithoutTheClustersCertificate() throws Exception {
        String record = OBJECTS.list("cluster/nodes/", "").getFirst().key();
        int port = Integer.parseInt(record.substring(record.lastIndexOf('_') + 1));
        String text = DocumentFile.decode(
                        Path.of("credentials"),
                        OBJECTS.get("cluster/credentials").orElseThrow())
                .text("certificate");
        var trusted = java.security.KeyStore.getInstance("PKCS12");
        trusted.load(null, null);
        trusted.setCertificateEntry(
                "node",
                CertificateFactory.getInstance("X.509")
                        .generateCertificate(
                                new ByteArrayInputStream(Base64.getDecoder().decode(text))));
        var trust = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
        trust.init(trusted);
        SSLContext keyless = SSLContext.getInstance("TLS");
        keyless.init(null, trust.getTrustManagers(), null);

        try (var socket = (SSLSocket) keyless.getSocketFactory().createSocket(InetAddress.getLoopbackAddress(), port)) {
            socket.setSoTimeout(60_000);
            assertThatThrownBy(() -> socket.getInputStream().read())
                    .isInstanceOfAny(SSLException.class, SocketException.class);
        }
    }

    @Test
    void aNodeOfAnotherProtocolIsRefusedAndASingleServerToo() {
        var newer =
                new Group("newer", Protocol.VERSION + 1, new NodeAddress(InetAddress.getLoopbackAddress(), 0), OBJECTS);
        Peers.Listener deaf = new Peers.Listener() {
            @Override
            public void membersChanged() {}

            @Override
            public void received(ByteBuffer request, Consumer<byte[]> reply) {}
        };
        try {
            assertThatThrownBy(() -> newer.join(deaf))
                    .hasMessageContaining("speaks cluster protocol '" + Protocol.VERSION + "'");
        } finally {
            newer.leave();
        }
        assertThatThrownBy(() -> TestServer.startOn(OBJECTS, folder.resolve("single")))
                .hasMessageContaining("Add --cluster");
        awaitMembers(3);
    }

    @Test
    void aStoreGoesFromOneServerToAClusterAndBack() {
        var store = new MemoryObjectStore();
        try (var single = TestServer.startOn(store, folder.resolve("first"))) {
            single.client().createBucket("kept");
            single.client().createIndex("kept", "index", 1, "euclidean");
            single.client().call("kept", "putVectors", put("index", 1)).ok();
            single.client().send("GET", "/?clusterStatus", "").refused(400, "InvalidRequest", "--cluster");
            try (var node = start(store)) {
                node.client().call("kept", "putVectors", put("index", 2)).ok();
                assertThat(single.client()
                                .call("kept", "putVectors", put("index", "fenced"))
                                .status())
                        .isEqualTo(503);
            }
        }
        try (var single = TestServer.startOn(store, folder.resolve("last"))) {
            assertThat(count(single.client(), "kept", "index")).isEqualTo(2);
        }
    }

    @Test
    void settingsThatCannotWorkAreRefused() {
        assertThatThrownBy(() -> TestServer.start(folder.resolve("local"), "cluster.enabled=true"))
                .hasMessageContaining("--cluster needs --store");
        assertThatThrownBy(() -> start(OBJECTS, "host=0.0.0.0")).hasMessageContaining("Set cluster.host");
        assertThatThrownBy(
                        () -> start(OBJECTS, "cluster.port=" + NODES.getFirst().port()))
                .hasMessageContaining("another cluster.host or cluster.port");
    }
}
