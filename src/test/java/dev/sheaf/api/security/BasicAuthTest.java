package dev.sheaf.api.security;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sheaf.api.admission.RequestMemory;
import dev.sheaf.api.pipeline.Exchange;
import dev.sheaf.api.pipeline.FuzzTarget;
import dev.sheaf.server.TestClient;
import dev.sheaf.server.TestServer;
import io.vertx.core.MultiMap;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Where Basic is accepted. The peer's address is made up, since a test can only connect from loopback. */
class BasicAuthTest {
    private static TestServer server;

    @BeforeAll
    static void start(@TempDir Path data) {
        server = TestServer.start(data);
    }

    @AfterAll
    static void stop() {
        server.close();
    }

    @ParameterizedTest
    @CsvSource({
        "SECURE, 127.0.0.1, false, true",
        "SECURE, 0:0:0:0:0:0:0:1, false, true",
        "SECURE, 192.0.2.127, false, false",
        "SECURE, 2001:db8::1, false, false",
        "SECURE, 192.0.2.1, true, true",
        "ALWAYS, 192.0.2.1, false, true",
        "NEVER, 127.0.0.1, true, false",
    })
    void dependsOnTheSettingThePeerAndTls(Authenticator.BasicAuth setting, String peer, boolean tls, boolean accepted) {
        var authenticator = new Authenticator(server.keys(), setting);
        MultiMap headers = MultiMap.caseInsensitiveMultiMap().add("X-Forwarded-For", "127.0.0.1");
        var exchange = new Exchange(FuzzTarget.request("/", headers, peer, tls), null, new RequestMemory(0));
        String credentials = TestClient.basic(TestClient.KEY_ID, TestClient.SECRET);
        if (accepted) {
            assertThat(authenticator.basic(exchange, credentials).isOwner()).isTrue();
        } else {
            assertThatThrownBy(() -> authenticator.basic(exchange, credentials))
                    .hasMessageContaining("Sign the request");
        }
    }
}
