package dev.sheaf.clients;

import static org.assertj.core.api.Assertions.assertThat;

import com.aliyun.sdk.service.oss2.vectors.OSSVectorsClient;
import com.aliyun.sdk.service.oss2.vectors.models.PutVectorBucketRequest;
import dev.sheaf.auth.AccessControl;
import dev.sheaf.server.TestClient;
import dev.sheaf.server.TestServer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs the Java recipes, and holds the docs to the code that this test and the client tests run. */
class RecipesTest {
    private static final String HOST = "vectors.sheaf.test";
    private static final String PASSWORD = "made-up";

    @TempDir
    Path folder;

    @Test
    void everyRecipeInTheDocsIsItsTestedFile() throws IOException {
        String page = Files.readString(Path.of("docs/clients.md"));
        List<MatchResult> recipes = find("<!-- (\\S+) -->\n```\\w+\n(.*?)```", page);
        assertThat(recipes)
                .hasSameSizeAs(find("```(python|java|go|js)\n", page))
                .hasSize(10);
        for (MatchResult recipe : recipes) {
            String source = Files.readString(Path.of(recipe.group(1))).replaceFirst("^package \\S+\n\n", "");
            assertThat(recipe.group(2)).as(recipe.group(1)).isEqualTo(source);
        }
    }

    @Test
    void theVersionsInTheDocsAreThePinnedOnes() throws IOException {
        var pins = new StringBuilder(Files.readString(Path.of("pom.xml")));
        for (String file : List.of("python/requirements.txt", "go/go.mod", "javascript/package.json")) {
            pins.append(Files.readString(Path.of("src/test/clients", file)));
        }
        assertThat(find("\\| `(?:[a-z.]+:)?([^`]+)` \\| ([0-9.]+) \\|", Files.readString(Path.of("docs/clients.md"))))
                .hasSize(7)
                .allSatisfy(row -> assertThat(pins)
                        .containsPattern(Pattern.quote(row.group(1)) + "\\D{1,40}" + Pattern.quote(row.group(2))));
    }

    @Test
    void thePoliciesInTheDocsAreAccepted() throws IOException {
        assertThat(find("```json\n(.*?)```", Files.readString(Path.of("docs/access-control.md"))))
                .hasSize(2)
                .allSatisfy(policy -> AccessControl.validatePolicy(policy.group(1)));
    }

    @Test
    void theLocalRecipeNeedsNoDns() throws Exception {
        try (var server = TestServer.start(folder);
                OSSVectorsClient client = LocalRecipe.connect(
                        server.endpoint().toString(), TestClient.ACCOUNT_ID, TestClient.KEY_ID, TestClient.SECRET)) {
            createBucket(client);
            assertThat(server.catalog().findBucket("docs")).isPresent();
        }
    }

    @Test
    void theProductionRecipeWorksWithAWildcardCertificate() throws Exception {
        run(
                "keytool",
                "-genkeypair",
                "-alias",
                "sheaf",
                "-keyalg",
                "EC",
                "-dname",
                "CN=" + HOST,
                "-ext",
                "san=dns:" + HOST + ",dns:*." + HOST,
                "-keystore",
                "store.p12",
                "-storepass",
                PASSWORD);
        KeyStore store = KeyStore.getInstance(folder.resolve("store.p12").toFile(), PASSWORD.toCharArray());
        Path certificate = pem("CERTIFICATE", store.getCertificate("sheaf").getEncoded());
        Path key =
                pem("PRIVATE KEY", store.getKey("sheaf", PASSWORD.toCharArray()).getEncoded());
        // The hosts file stands in for wildcard DNS, and is the client JVM's only source of names.
        Files.writeString(folder.resolve("hosts"), "127.0.0.1 docs-" + TestClient.ACCOUNT_ID + "." + HOST + "\n");

        try (var server =
                TestServer.start(folder.resolve("data"), "tls.certificate=" + certificate, "tls.key=" + key)) {
            run(
                    "java",
                    "-XX:TieredStopAtLevel=1",
                    "-Djdk.net.hosts.file=hosts",
                    "-Djavax.net.ssl.trustStore=store.p12",
                    "-Djavax.net.ssl.trustStorePassword=" + PASSWORD,
                    "-cp",
                    System.getProperty("java.class.path"),
                    ProductionClient.class.getName(),
                    "https://" + HOST + ":" + server.port());
            assertThat(server.catalog().findBucket("docs")).isPresent();
        }
    }

    static final class ProductionClient {
        public static void main(String[] args) throws Exception {
            try (OSSVectorsClient client =
                    ProductionRecipe.connect(args[0], TestClient.ACCOUNT_ID, TestClient.KEY_ID, TestClient.SECRET)) {
                createBucket(client);
            }
        }
    }

    private static void createBucket(OSSVectorsClient client) {
        client.putVectorBucket(
                PutVectorBucketRequest.newBuilder().bucket("docs").build());
    }

    private Path pem(String kind, byte[] encoded) throws IOException {
        String text = "-----BEGIN %s-----\n%s\n-----END %s-----\n"
                .formatted(kind, Base64.getMimeEncoder().encodeToString(encoded), kind);
        return Files.writeString(folder.resolve(kind + ".pem"), text);
    }

    private void run(String tool, String... arguments) throws IOException, InterruptedException {
        var command = new ArrayList<>(List.of(arguments));
        command.addFirst(Path.of(System.getProperty("java.home"), "bin", tool).toString());
        Path output = folder.resolve(tool + ".txt");
        Process process = new ProcessBuilder(command)
                .directory(folder.toFile())
                .redirectErrorStream(true)
                .redirectOutput(output.toFile())
                .start();
        try {
            assertThat(process.waitFor(2, TimeUnit.MINUTES)).isTrue();
            assertThat(process.exitValue()).as(Files.readString(output)).isZero();
        } finally {
            process.destroyForcibly();
        }
    }

    private static List<MatchResult> find(String pattern, String text) {
        return Pattern.compile(pattern, Pattern.DOTALL).matcher(text).results().toList();
    }
}
