package dev.sheaf.server;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ConsoleRoutesTest {
    private static final Path SOURCE = Path.of("src/main/resources/console");
    private static final String HTML = "text/html,application/xhtml+xml,*/*;q=0.8";

    private static TestServer server;
    private static TestClient visitor;

    @BeforeAll
    static void start(@TempDir Path data) {
        server = TestServer.start(data);
        visitor = server.client().anonymous();
    }

    @AfterAll
    static void stop() {
        server.close();
    }

    @Test
    void servesEveryFileWithoutCredentialsUnderAStrictPolicy() throws IOException {
        List<Path> files;
        try (var paths = Files.walk(SOURCE)) {
            files = paths.filter(Files::isRegularFile).toList();
        }
        assertThat(files).isNotEmpty();
        for (Path file : files) {
            var response = visitor.send("GET", "/-/console/" + SOURCE.relativize(file), "")
                    .ok();
            assertThat(response.body()).isEqualTo(Files.readString(file));
            assertThat(response.header("x-content-type-options")).isEqualTo("nosniff");
            assertThat(response.header("content-security-policy"))
                    .contains("default-src 'none'", "frame-ancestors 'none'")
                    .doesNotContain("unsafe", "*", "data:");
        }
    }

    @Test
    void sendsAFileAgainOnlyWhenItDiffers() {
        String etag = visitor.send("GET", "/-/console/", "").ok().header("etag");
        assertThat(visitor.send("GET", "/-/console/", "", "If-None-Match", etag).status())
                .isEqualTo(304);
        assertThat(visitor.send("GET", "/-/console/app.js", "", "If-None-Match", etag)
                        .status())
                .isEqualTo(200);
        assertThat(visitor.send("HEAD", "/-/console/", "").ok().body()).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"/", "/-/console"})
    void leadsABrowserToTheConsole(String path) {
        var response = visitor.send("GET", path, "", "Accept", HTML);
        assertThat(response.status()).isEqualTo(302);
        assertThat(server.endpoint().resolve(path).resolve(response.header("location")))
                .hasPath("/-/console/");
    }

    @Test
    void leavesListVectorBucketsAlone() {
        // Java's HttpURLConnection, for one, asks for HTML by default.
        assertThat(server.client().send("GET", "/", "", "Accept", HTML).ok().body())
                .contains("ListAllMyBucketsResult");
        visitor.send("GET", "/", "").refused(403, "AccessDenied");
        visitor.send("GET", "/?max-keys=1", "", "Accept", HTML).refused(403, "AccessDenied");
    }

    @ParameterizedTest
    @ValueSource(strings = {"/missing.js", "/lib", "/lib/", "/../console/app.js", "/%2e%2e/console/app.js", "s/app.js"})
    void servesNothingElse(String rest) {
        visitor.send("GET", "/-/console" + rest, "").refused(404, "NotFound");
    }
}
