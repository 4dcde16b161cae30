package dev.sheaf.server;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.auth.KeyStore;
import java.net.InetAddress;
import java.net.URI;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class WelcomeTest {
    @ParameterizedTest
    @CsvSource({
        "secure, http, 127.0.0.1, curl",
        "secure, http, 0.0.0.0, curl",
        "secure, https, 192.0.2.7, curl",
        "always, http, 192.0.2.7, curl",
        "secure, http, 192.0.2.7, sheaf vectors-api",
        "never, http, 127.0.0.1, sheaf vectors-api"
    })
    void theFirstCommandIsOneThatTheServerAccepts(
            String basic, String scheme, String host, String start, @TempDir Path data) {
        Settings settings = Settings.load(Map.of(SettingList.BASIC_AUTH.name(), basic), TestServer.ENVIRONMENT, null);
        try (KeyStore keys = KeyStore.open(data, settings.owner())) {
            assertThat(Welcome.firstCommand(
                            settings,
                            keys.owner().key(),
                            URI.create(scheme + "://" + host),
                            InetAddress.ofLiteral(host)))
                    .startsWith(start);
        }
    }
}
