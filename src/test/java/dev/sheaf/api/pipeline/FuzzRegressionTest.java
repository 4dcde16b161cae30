package dev.sheaf.api.pipeline;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.storage.DurableFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Replays the fuzzer's seeds and past findings, then seeded mutations of them. {@code src/test/fuzz/run} goes deeper. */
@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class FuzzRegressionTest {
    private static final long SEED = Long.getLong("sheaf.seed", 1);
    private static final int MUTATIONS = 1_000;

    private static FuzzTarget target;

    @BeforeAll
    static void start(@TempDir Path data) {
        target = new FuzzTarget(data);
    }

    @AfterAll
    static void stop() {
        target.close();
    }

    static List<String> parsers() {
        return FuzzTarget.PARSERS;
    }

    @ParameterizedTest
    @MethodSource("parsers")
    void noInputIsAServerFault(String parser) throws IOException {
        var seeds = new ArrayList<String>();
        for (Path file : DurableFiles.children(Path.of("src/test/fuzz", parser))) {
            seeds.add(Files.readString(file, ISO_8859_1));
            int status = target.accept(parser, Files.readAllBytes(file));
            if (file.getFileName().toString().startsWith("valid-")) {
                assertThat(status).as(file.toString()).isEqualTo(200);
            }
        }
        assertThat(seeds).isNotEmpty();
        var random = new Random(SEED);
        for (int i = 0; i < MUTATIONS; i++) {
            String input = mutated(seeds, random);
            try {
                target.accept(parser, input.getBytes(ISO_8859_1));
            } catch (RuntimeException e) {
                throw new AssertionError("Seed " + SEED + ", input " + input, e);
            }
        }
    }

    private static String mutated(List<String> seeds, Random random) {
        var text = new StringBuilder(seeds.get(random.nextInt(seeds.size())));
        for (int edits = 1 + random.nextInt(3); edits > 0; edits--) {
            int from = random.nextInt(text.length() + 1);
            String donor = seeds.get(random.nextInt(seeds.size()));
            int start = random.nextInt(donor.length() + 1);
            String insert = random.nextInt(3) == 0
                    ? Character.toString(random.nextInt(256))
                    : donor.substring(start, Math.min(donor.length(), start + random.nextInt(12)));
            text.replace(from, from + random.nextInt(4), insert);
        }
        return text.toString();
    }
}
