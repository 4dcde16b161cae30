package dev.sheaf.reliability;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.catalog.Damage;
import dev.sheaf.catalog.Store;
import dev.sheaf.server.JarServer;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** From damage to a repair, through the jar, under an address-space limit that a seal's map used to exceed. */
class RepairIT {
    private static final int ROWS = 600;

    @TempDir
    Path folder;

    private JarServer start(String... flags) {
        ProcessBuilder builder =
                JarServer.command(List.of("-Xmx256m", "-XX:TieredStopAtLevel=1"), "serve", "--data", folder.toString());
        builder.command().addAll(List.of(flags));
        builder.command().addAll(0, List.of("sh", "-c", "ulimit -v 8000000 && exec \"$@\"", "sh"));
        builder.environment().put("MALLOC_ARENA_MAX", "4");
        return JarServer.start(builder);
    }

    private static float[] vector(int row) {
        return new float[] {row + 0.123f, -row - 0.456f, 0.789f * row, 7};
    }

    private static boolean hasMetric(JarServer server, String line) {
        return server.client().send("GET", "/-/metrics", "").ok().body().lines().anyMatch(line::equals);
    }

    @Test
    void theScrubReportsDamageAndARepairSavesTheRest() throws Exception {
        try (JarServer server = start("--set", "engine.scrub-interval=50ms", "--set", "engine.seal-delay=30ms")) {
            server.client().createBucket("bucket");
            Remote index = new Remote(server.client(), "index").create(4, "euclidean");
            index.put(IntStream.range(0, ROWS)
                    .mapToObj(row -> Remote.vector("k" + row, vector(row)))
                    .toList());
            index.settle();
            assertThat(hasMetric(server, "sheaf_damaged_files 0.0")).isTrue();

            Damage.flipIn(Store.files(folder, ".seg").getFirst(), vector(7));
            Store.await("the scrub", () -> hasMetric(server, "sheaf_damaged_files 1.0"));
            server.stop();
            assertThat(server.output()).contains(".seg is damaged", "check --repair");
        }

        Process repair = JarServer.command(List.of(), "check", "--repair", "--data", folder.toString())
                .redirectErrorStream(true)
                .start();
        List<String> lines = repair.inputReader(UTF_8).lines().toList();
        assertThat(repair.waitFor()).as(lines.toString()).isZero();
        long lost = lines.stream().filter(line -> line.startsWith("LOST ")).count();
        assertThat(lines)
                .contains("LOST     bucket/index: 'k7'", "ok       bucket/index: " + (ROWS - lost) + " vectors");
        assertThat(lost).isBetween(1L, 256L);
    }
}
