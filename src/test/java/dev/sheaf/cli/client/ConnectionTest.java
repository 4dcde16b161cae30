package dev.sheaf.cli.client;

import static dev.sheaf.cli.client.ExitCode.DENIED;
import static dev.sheaf.cli.client.ExitCode.UNAVAILABLE;
import static dev.sheaf.cli.client.ExitCode.USAGE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.server.TestClient;
import dev.sheaf.server.TestServer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ConnectionTest {
    private static final String GET = "vectors-api get-vector-bucket --bucket films";

    @TempDir
    static Path data;

    private static TestServer server;
    private static Relay elsewhere;

    @BeforeAll
    static void start() throws IOException {
        server = TestServer.start(data);
        server.client().createBucket("films");
        elsewhere = new Relay(server.endpoint());
    }

    @AfterAll
    static void stop() {
        elsewhere.close();
        server.close();
    }

    @Test
    void theDataFolderIsEnough() {
        assertThat(Shell.BARE.run(GET, "--data", data).ok().out()).contains(":films");
        Shell.BARE.with("SHEAF_DATA", data).run(GET).ok();
        Shell.BARE
                .with("SHEAF_DATA", data)
                .run(GET, "-e", "localhost:" + server.port())
                .ok();
    }

    @Test
    void theFoundKeyGoesElsewhereOnlyWhenBothFlagsAsk() {
        elsewhere.decide(_ -> Relay.PASS);
        Shell besideServer = Shell.BARE.with("SHEAF_DATA", data);
        besideServer.run(GET, "-e", elsewhere.endpoint()).failed(DENIED, "No key was sent");
        besideServer.with("OSS_ENDPOINT", elsewhere.endpoint()).run(GET).failed(DENIED, "No key was sent");
        besideServer
                .with("SHEAF_ENDPOINT", elsewhere.endpoint())
                .run(GET, "--data", data)
                .ok();
        assertThat(elsewhere.seen("bucketInfo")).hasSize(2).allMatch(seen -> seen.authorization() == null);

        Shell.BARE.run(GET, "-e", elsewhere.endpoint(), "--data", data).ok();
        assertThat(elsewhere.seen("bucketInfo").getLast().authorization())
                .startsWith("OSS4-HMAC-SHA256 Credential=" + TestClient.KEY_ID)
                .doesNotContain(TestClient.SECRET);
    }

    @Test
    void theFileOfADeadServerIsNotFollowed(@TempDir Path stale) throws IOException {
        Files.writeString(
                stale.resolve("server.json"), "{\"endpoint\":\"" + server.endpoint() + "\",\"pid\":2000000000}");
        Shell.BARE.run(GET, "--data", stale).failed(UNAVAILABLE, "No server is running", "--endpoint");
    }

    @Test
    void flagsBeatSheafVariablesWhichBeatOssOnes() {
        Shell oss = Shell.BARE
                .with("OSS_ENDPOINT", server.endpoint())
                .with("OSS_ACCESS_KEY_ID", TestClient.KEY_ID)
                .with("OSS_ACCESS_KEY_SECRET", TestClient.SECRET);
        oss.run(GET, "--account-id", TestClient.ACCOUNT_ID, "--region", "eu-central-1")
                .ok();
        oss.run(GET, "--ignore-env-var", "-e", server.endpoint()).failed(DENIED, "No key was sent");

        Shell both = oss.with("SHEAF_ACCESS_KEY_ID", TestClient.KEY_ID).with("SHEAF_ACCESS_KEY_SECRET", "mistyped");
        assertThat(both.run(GET)
                        .failed(DENIED, "SignatureDoesNotMatch", "SHEAF_ACCESS_KEY_ID")
                        .err())
                .doesNotContain("mistyped");
        both.run("vectors-api -i test-key -k test-secret get-vector-bucket --bucket films")
                .ok();
        oss.with("SHEAF_ACCESS_KEY_ID", "alone").run(GET).failed(USAGE, "SHEAF_ACCESS_KEY_SECRET");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"ftp://%s", "http://%s/films", "http://id:hush@%s", "http://%s?a", "http://%s999", "http://"})
    void aMalformedEndpointIsRefusedAndNotRepeated(String pattern) {
        String endpoint = pattern.replace("%s", server.endpoint().getAuthority());
        assertThat(Shell.BARE
                        .run(GET, "-e", endpoint)
                        .failed(USAGE, "endpoint is not valid")
                        .err())
                .doesNotContain("hush");
    }

    @Test
    void passingFaultsAreRetriedAndOthersAreNot() {
        Shell shell = Shell.remote(elsewhere.endpoint());
        elsewhere.decide(seen -> seen.number() == 1 ? 503 : seen.number() == 2 ? Relay.HANG_UP : Relay.PASS);
        assertThat(shell.run(GET).ok().err()).contains("Retry 1 of 10");

        elsewhere.decide(_ -> 503);
        assertThat(shell.run(GET, "--retry-times=1")
                        .failed(UNAVAILABLE, "HTTP 503")
                        .err())
                .doesNotContain("\u001b");
        assertThat(elsewhere.seen("bucketInfo")).hasSize(2);

        for (int status : new int[] {507, 307}) {
            elsewhere.decide(_ -> status);
            shell.run(GET).failed(ExitCode.FAILED, "HTTP " + status);
            assertThat(elsewhere.seen("bucketInfo")).hasSize(1);
        }
    }

    @Test
    void aClosedPortIsReportedWithoutRetrying() throws IOException {
        var closed = new Relay(server.endpoint());
        closed.close();
        assertThat(Shell.remote(closed.endpoint())
                        .run(GET)
                        .failed(UNAVAILABLE, "nothing accepts connections")
                        .err())
                .doesNotContain("Retry");
    }
}
