package dev.sheaf.server;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sheaf.api.oss.OssSignature;
import dev.sheaf.error.SheafException;
import dev.sheaf.storage.objects.MemoryObjectStore;
import dev.sheaf.storage.objects.WatchedStore;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.net.InetAddress;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Map;
import java.util.concurrent.locks.LockSupport;
import javax.net.ssl.SSLSocket;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

@Timeout(120)
class TlsTest {
    private static TestCertificate ec;
    private static TestCertificate rsa;

    @TempDir
    Path data;

    @BeforeAll
    static void makeCertificates(@TempDir Path folder) throws Exception {
        ec = TestCertificate.create(folder, "EC");
        rsa = TestCertificate.create(folder, "RSA");
    }

    @ParameterizedTest
    @EnumSource(names = {"HTTP_1_1", "HTTP_2"})
    void servesBothVersionsOfHttp(HttpClient.Version version) throws Exception {
        TestCertificate pair = version == HttpClient.Version.HTTP_2 ? ec : rsa;
        try (var server = TestServer.start(data, pair.settings());
                var http = HttpClient.newBuilder()
                        .version(version)
                        .sslContext(pair.trust())
                        .build()) {
            HttpResponse<String> created = send(http, signedWithHost(server));
            assertThat(created.statusCode()).as(created.body()).isEqualTo(200);
            assertThat(created.version()).isEqualTo(version);

            var large = HttpRequest.newBuilder(server.endpoint().resolve("/safe/?listVectorIndexes"))
                    .POST(BodyPublishers.ofString(" ".repeat(3 << 20) + "{}"));
            assertThat(send(http, large).statusCode()).isEqualTo(403);
            assertThat(send(http, large.header("Authorization", server.client().authorization()))
                            .body())
                    .isEqualTo("{\"indexes\":[]}");

            var padded = HttpRequest.newBuilder(server.endpoint().resolve("/-/healthy"));
            assertThat(send(http, padded.header("x-padding", "p".repeat(12_000)))
                            .statusCode())
                    .isEqualTo(200);

            var metrics = HttpRequest.newBuilder(server.endpoint().resolve("/-/metrics"))
                    .header("Authorization", server.client().authorization());
            assertThat(send(http, metrics).body()).contains("operation=\"PutVectorBucket\",status=\"200\"");
            assertThat(new JsonObject(Files.readString(data.resolve("server.json"))).getMap())
                    .containsEntry("endpoint", "https://127.0.0.1:" + server.port())
                    .containsEntry("certificate", pair.certificate().toString());
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"HTTP_1_1", "HTTP_2"})
    void aBodyOutlastsItsWaitForAStoresLease(HttpClient.Version version) throws Exception {
        var store = new WatchedStore(new MemoryObjectStore());
        try (var server = TestServer.startOn(store.connection(), data, ec.settings());
                var http = HttpClient.newBuilder()
                        .version(version)
                        .sslContext(ec.trust())
                        .build()) {
            assertThat(send(http, signedWithHost(server)).statusCode()).isEqualTo(200);
            for (int padding : List.of(0, 3 << 20)) {
                var request = HttpRequest.newBuilder(server.endpoint().resolve("/safe/?getVectorIndex"))
                        .header("Authorization", server.client().authorization())
                        .POST(BodyPublishers.ofString(" ".repeat(padding) + "{\"indexName\":\"fromTheBody\"}"));
                store.fail(".*");
                assertThat(send(http, request).statusCode()).isEqualTo(503);
                store.beforeEachCall(_ -> LockSupport.parkNanos(50_000_000));
                assertThat(send(http, request).body()).contains("fromTheBody");
                assertThat(send(http, request.expectContinue(true)).body()).contains("fromTheBody");
            }
        }
    }

    @Test
    void aKeyGivenInPlaceOfItsPathIsNotShown() {
        assertThatThrownBy(() -> TestServer.start(
                        data,
                        "tls.certificate=" + ec.certificate(),
                        "tls.key=-----BEGIN PRIVATE KEY-----\nc2VjcmV0\n-----END PRIVATE KEY-----"))
                .hasMessageContainingAll("tls.key", "PEM text")
                .hasMessageNotContaining("c2VjcmV0");
    }

    private static HttpRequest.Builder signedWithHost(TestServer server) {
        String time = Instant.now().truncatedTo(ChronoUnit.SECONDS).toString().replaceAll("[-:]", "");
        var headers = Map.of("host", server.endpoint().getAuthority(), "x-oss-date", time);
        var request = new OssSignature.Request(
                "PUT", "r", TestClient.ACCOUNT_ID, "safe", Map.of(), headers.entrySet(), List.of("host"));
        return HttpRequest.newBuilder(server.endpoint().resolve("/safe/"))
                .header("x-oss-date", time)
                .header(
                        "Authorization",
                        OssSignature.authorization(request, time, TestClient.KEY_ID, TestClient.SECRET))
                .PUT(BodyPublishers.noBody());
    }

    private static HttpResponse<String> send(HttpClient http, HttpRequest.Builder request) throws Exception {
        return http.send(request.build(), HttpResponse.BodyHandlers.ofString());
    }

    @Test
    void aRenewedCertificateIsUsedWithoutARestart(@TempDir Path live) throws Exception {
        Path certificate = Files.copy(ec.certificate(), live.resolve("cert.pem"));
        Path key = Files.copy(ec.key(), live.resolve("key.pem"));
        try (var server = TestServer.start(data, "tls.certificate=" + certificate, "tls.key=" + key)) {
            assertThat(isTrusted(server, rsa)).isFalse();
            Files.write(certificate, Files.readAllBytes(rsa.certificate()));
            assertThat(isTrusted(server, ec)).as("half of a new pair").isTrue();
            Files.write(key, Files.readAllBytes(rsa.key()));
            Await.until("the new certificate is served", () -> isTrusted(server, rsa));
            try (var http = HttpClient.newBuilder().sslContext(rsa.trust()).build()) {
                assertThat(send(http, signedWithHost(server)).version()).isEqualTo(HttpClient.Version.HTTP_2);
            }
        }
    }

    private static boolean isTrusted(TestServer server, TestCertificate pair) {
        try (var socket = (SSLSocket)
                pair.trust().getSocketFactory().createSocket(InetAddress.getLoopbackAddress(), server.port())) {
            socket.startHandshake();
            return true;
        } catch (IOException _) {
            return false;
        }
    }

    @Test
    void wrongFilesStopTheStartAndSayWhy(@TempDir Path other) throws Exception {
        assertRefused(
                ec.certificate(), TestCertificate.create(other, "EC").key(), "is not the key of the first certificate");
        assertRefused(ec.certificate(), rsa.key(), "cannot be used");
        assertRefused(ec.key(), ec.certificate(), "not swapped");
        assertRefused(other.resolve("absent.pem"), ec.key(), "absent.pem, which tls.certificate names, does not exist");
    }

    private void assertRefused(Path certificate, Path key, String message) {
        assertThatThrownBy(() -> TestServer.start(data, "tls.certificate=" + certificate, "tls.key=" + key))
                .isInstanceOf(SheafException.class)
                .hasMessageContaining(message);
    }
}
