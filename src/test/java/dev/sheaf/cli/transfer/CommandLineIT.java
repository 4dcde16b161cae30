package dev.sheaf.cli.transfer;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.cli.client.Relay;
import dev.sheaf.server.JarServer;
import dev.sheaf.server.TestServer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The client commands as real processes of the built jar, run from a shell beside the server's ./data. */
class CommandLineIT {
    @TempDir
    static Path folder;

    private static TestServer server;

    @BeforeAll
    static void start() {
        server = TestServer.start(folder.resolve("data"), "write-qps=0");
    }

    @AfterAll
    static void stop() {
        server.close();
    }

    @Test
    void findsTheServerAndKeepsNonAsciiTextUnderThePosixLocale() throws Exception {
        assertThat(run("""
                export LC_ALL=C
                printf 'key;vector;title\\r\\n電影;1 2;Café\\r\\n' > 資料.csv
                sheaf import 資料.csv --bucket films --index-name names --create-index -q
                sheaf vectors-api get-vectors --bucket films --index-name names --keys 電影 --output-format raw
                sheaf export --bucket films --index-name names -q
                sheaf vectors-api get-vector-index --bucket films --index-name absent 2>/dev/null || echo "exit $?"
                """)).isEqualTo("""
                Imported 1 vector into films/names.
                {"vectors":[{"key":"電影"}]}
                {"key":"電影","data":{"float32":[1.0,2.0]},"metadata":{"title":"Café"}}
                exit 5
                """);
    }

    @Test
    void theJarReadsBinaryFormatsWithNoWarningAndNoTemporaryFolder() throws Exception {
        for (String name : List.of("zstd.parquet", "chunked.h5")) {
            try (var sample = getClass().getResourceAsStream("/dev/sheaf/cli/formats/frames/" + name)) {
                Files.copy(sample, folder.resolve(name));
            }
        }
        assertThat(run("""
                options=-Djava.io.tmpdir=/dev/null
                sheaf import zstd.parquet --bucket films --index-name my-frames --create-index -q 2>&1 | grep -v tmpdir
                sheaf import chunked.h5 --bucket films --index-name my-frames -q 2>&1 | grep -v tmpdir
                """)).isEqualTo("Imported 3 vectors into films/my-frames.\n".repeat(2));
    }

    @Test
    void theJarCarriesTheRelaxedSettings() throws Exception {
        assertThat(folder.resolve("conf")).doesNotExist();
        Process relaxed =
                start("exec \"$java\" -jar \"$jar\" serve --data relaxed --port 0 --config conf/relaxed.yaml");
        try {
            assertThat(relaxed.inputReader()
                            .lines()
                            .filter(line -> line.contains("http://"))
                            .findFirst())
                    .isPresent();
            assertThat(run("""
                    sheaf vectors-api put-vector-bucket --data relaxed --bucket wide
                    sheaf vectors-api put-vector-index --data relaxed --bucket wide --index-name i --dimension 9000
                    """)).isEmpty();
        } finally {
            relaxed.destroy();
            relaxed.waitFor();
        }
    }

    @Test
    void movesAFileLargerThanItsHeap() throws Exception {
        String vector = String.join(",", Collections.nCopies(64, "0.25"));
        String text = "x".repeat(30_000);
        try (var out = Files.newBufferedWriter(folder.resolve("large.jsonl"))) {
            for (int key = 1_000; key < 4_500; key++) {
                out.write("{\"key\":\"%d\",\"data\":{\"float32\":[%s]},\"metadata\":{\"text\":\"%s\"}}\n"
                        .formatted(key, vector, text));
            }
        }
        assertThat(Files.size(folder.resolve("large.jsonl"))).isGreaterThan(96 << 20);
        assertThat(run("""
                options=-Xmx96m
                sheaf import large.jsonl --bucket films --index-name large --create-index --non-filterable-keys text -q
                sheaf export --bucket films --index-name large -q | cmp - large.jsonl && echo same
                """)).isEqualTo("Imported 3,500 vectors into films/large.\nsame\n");
    }

    @Test
    void aTerminatedImportSaysHowToGoOnAndThenDoes() throws Exception {
        Files.write(folder.resolve("rows.jsonl"), TransferFixture.rows(30));
        try (var relay = new Relay(server.endpoint())) {
            String command = "import rows.jsonl --bucket films --index-name stopped --create-index --batch-size 10"
                    + " --resume -q --data data -e " + relay.endpoint();
            var running = new CompletableFuture<Process>();
            relay.decide(seen -> {
                if (seen.operation().equals("putVectors") && seen.number() == 3) {
                    running.join().toHandle().destroy();
                    running.join().onExit().join();
                    return Relay.HANG_UP;
                }
                return Relay.PASS;
            });
            running.complete(start("exec \"$java\" -jar \"$jar\" " + command));
            assertThat(output(running.join(), 143)).contains("Interrupted.", "--resume");

            relay.decide(_ -> Relay.PASS);
            assertThat(run("sheaf " + command)).startsWith("Imported 30 vectors");
            assertThat(relay.seen("putVectors")).hasSize(1);
        }
    }

    @Test
    void bashCompletesOperationsAndFlags() throws Exception {
        assertThat(run("""
                set +e
                source <(sheaf completion)
                offer() {
                  COMP_WORDS=("$@") COMP_CWORD=$(($# - 1)) COMP_LINE="$*"
                  _complete_sheaf 2>/dev/null
                  echo "${COMPREPLY[*]}"
                }
                offer sheaf vectors-api que
                offer sheaf vectors-api query-vectors --top
                offer sheaf export --format fv
                """).lines().map(String::strip)).containsExactly("query-vectors", "--top-k", "fvecs");
    }

    private static String run(String script) throws Exception {
        return output(start(script), 0);
    }

    // The script goes through a file, so that this JVM's own locale cannot garble it.
    private static Process start(String script) throws IOException {
        Path file = Files.writeString(
                Files.createTempFile(folder, "script", ".sh"),
                "set -eo pipefail\nsheaf() { \"$java\" -XX:TieredStopAtLevel=1 $options -jar \"$jar\" \"$@\"; }\n"
                        + script);
        var builder = new ProcessBuilder("bash", file.toString())
                .directory(folder.toFile())
                .redirectErrorStream(true);
        builder.environment().keySet().removeIf(name -> name.startsWith("SHEAF_") || name.startsWith("OSS_"));
        builder.environment().put("java", JarServer.command(List.of()).command().getFirst());
        builder.environment().put("jar", JarServer.JAR.toString());
        return builder.start();
    }

    private static String output(Process process, int expectedExit) throws Exception {
        String output = new String(process.getInputStream().readAllBytes(), UTF_8);
        assertThat(process.waitFor(1, TimeUnit.MINUTES)).isTrue();
        assertThat(process.exitValue()).as(output).isEqualTo(expectedExit);
        return output;
    }
}
