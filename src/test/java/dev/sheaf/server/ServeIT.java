package dev.sheaf.server;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.launcher.OlderJava;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The jar as a user starts and stops it. */
class ServeIT {
    @TempDir
    Path folder;

    @Test
    void aFirstStartFromAnyFolderIsOneProcessWithSimdAKeyAndACleanLog() {
        ProcessBuilder command = JarServer.command(
                        List.of("-Xmx256m", "-XX:+UseSerialGC"), "serve", "--demo", "--set", "log-requests=all")
                .directory(folder.toFile());
        command.environment().keySet().removeIf(name -> name.startsWith("SHEAF_AC"));
        try (var server = JarServer.start(command)) {
            MatchResult curl = Pattern.compile("curl -u (\\w+):(\\w+) '" + server.endpoint() + "(\\S+)' -d '(.*)'")
                    .matcher(server.output())
                    .results()
                    .findFirst()
                    .orElseThrow();
            TestClient.Response hits =
                    server.client().as(curl.group(1), curl.group(2)).send("POST", curl.group(3), curl.group(4));
            assertThat(hits.ok().body()).contains("coral");
            assertThat(server.process().descendants()).isEmpty();
            assertThat(folder.resolve("data/server.json"))
                    .content()
                    .contains("\"pid\":" + server.process().pid());

            assertThat(server.stop()).isEqualTo(143);
            assertThat(server.output())
                    .containsPattern("\\d+-bit SIMD vectors, \\d+ cores, 2\\d\\d MB heap")
                    .contains(hits.header("x-oss-request-id") + " oss QueryVectors 200 bucket='demo' index='colors'")
                    .endsWith("INFO Stopped");
            assertThat(server.output().lines().filter(line -> line.matches("(?i).*(warn|error|exception).*")))
                    .as("the JVM's own notice, which no option silences")
                    .containsExactly("WARNING: Using incubator modules: jdk.incubator.vector");
            assertThat(folder.resolve("data/server.json")).doesNotExist();
        }
    }

    @Test
    void sigtermLetsARequestFinishAndIsNotHeldUpByAStalledOne() throws IOException {
        String body = "{\"indexName\":\"colors\",\"vectors\":[{\"key\":\"late\",\"data\":{\"float32\":[1,2,3]}}]}";
        try (var server = JarServer.start(folder, "--demo", "--host", "0.0.0.0");
                var idle = new RawConnection(server.endpoint().getPort());
                var sending = new RawConnection(server.endpoint().getPort());
                var stalled = new RawConnection(server.endpoint().getPort())) {
            idle.head("GET /-/ready HTTP/1.1", "Host: x").response().ok();
            for (RawConnection connection : List.of(sending, stalled)) {
                connection.post("/demo/?putVectors", body.length(), "Expect: 100-continue");
                assertThat(connection.response().status()).isEqualTo(100);
            }
            server.process().toHandle().destroy();
            assertThat(idle.isClosedByServer()).isTrue();
            sending.send(body).response().ok();
            assertThat(server.awaitExit()).isEqualTo(143);
            assertThat(server.output())
                    .contains("WARN Serving on 0.0.0.0 without TLS")
                    .doesNotContain(TestClient.SECRET, "ERROR");
        }
        try (var server = TestServer.start(folder)) {
            assertThat(server.client()
                            .call("demo", "getVectors", "{'indexName':'colors','keys':['late']}")
                            .body())
                    .contains("late");
        }
    }

    @Test
    void aWrongSettingIsOneMessageAndStatusTwo() throws Exception {
        Process process = JarServer.command(List.of(), "serve", "--write-qps", "many")
                .directory(folder.toFile())
                .start();
        assertThat(errors(process).lines().filter(line -> !line.contains("incubator")))
                .singleElement()
                .asString()
                .startsWith("sheaf: The setting write-qps is 'many'");
        assertThat(process.waitFor()).isEqualTo(2);
        assertThat(folder).isEmptyDirectory();
    }

    @Test
    void anOlderJavaFindsTheRightOneOrSaysThatThereIsNone() throws Exception {
        ProcessBuilder command = OlderJava.starts(JarServer.command(List.of(), "--version"));
        command.environment().remove("JAVA_HOME");
        assertThat(new String(command.start().getInputStream().readAllBytes(), StandardCharsets.UTF_8))
                .matches("sheaf \\d+\\.\\d+\\.\\d+\\R");

        command.environment().put("SHEAF_JAVA_HOME", folder.toString());
        Process refused = command.start();
        assertThat(errors(refused)).hasLineCount(1).contains("needs Java 25", "SHEAF_JAVA_HOME");
        assertThat(refused.waitFor()).isEqualTo(1);
    }

    private static String errors(Process process) throws IOException {
        return new String(process.getErrorStream().readAllBytes(), StandardCharsets.UTF_8);
    }
}
