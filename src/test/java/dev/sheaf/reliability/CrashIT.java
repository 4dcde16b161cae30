package dev.sheaf.reliability;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.catalog.Store;
import dev.sheaf.server.JarServer;
import dev.sheaf.server.TestClient;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Kills the jar with SIGKILL at seeded moments. {@code -Dsheaf.crashRounds=N} and {@code -Dsheaf.seed=N} vary it. */
class CrashIT {
    private static final int ROUNDS = Integer.getInteger("sheaf.crashRounds", 2);
    private static final long SEED = Long.getLong("sheaf.seed", 1);

    private final SplittableRandom random = new SplittableRandom(SEED);
    private final CrashLoad load = new CrashLoad(random);
    private final Map<String, Integer> interrupted = new TreeMap<>();

    @TempDir
    Path folder;

    @Test
    void noAcknowledgedWriteIsLostAndNoFileIsLeftBehind() {
        for (int round = 0; round <= ROUNDS; round++) {
            try (JarServer server = JarServer.start(folder, CrashLoad.flags())) {
                TestClient client = server.client();
                if (round == 0) {
                    load.createIndexes(client);
                }
                load.verify(client, "seed " + SEED + ", after kill " + round);
                // Other rounds go on at once, so that they also kill the recovery from the last kill.
                if (round % 2 == 0 || round == ROUNDS) {
                    assertNoOrphans(client);
                }
                if (round < ROUNDS) {
                    load.writeUntil(client, server::kill);
                }
                assertThat(server.output()).doesNotContain("ERROR");
            }
            noteWhatWasInterrupted();
            assertThat(Store.faults(folder)).isEmpty();
        }
        System.out.println(ROUNDS + " kills, " + load.acknowledgedWrites()
                + " acknowledged writes, none lost. Interrupted: " + interrupted);
    }

    @Test
    void aKillDuringTheFirstStartLeavesAFolderThatStarts() throws Exception {
        for (int round = 0; round < Math.max(2, ROUNDS / 10); round++) {
            Path data = folder.resolve("first" + round);
            ProcessBuilder builder = JarServer.command(List.of(), "serve", "--demo", "--data", data.toString());
            Process process = builder.redirectErrorStream(true)
                    .redirectOutput(ProcessBuilder.Redirect.DISCARD)
                    .start();
            try {
                Path step = data.resolve(
                        List.of("lock", "buckets", "auth", "buckets/demo").get(random.nextInt(4)));
                while (Files.notExists(step) && process.isAlive()) {
                    LockSupport.parkNanos(200_000);
                }
                LockSupport.parkNanos(random.nextLong(1L << (16 + random.nextInt(13))));
            } finally {
                process.destroyForcibly().waitFor();
            }

            try (JarServer server = JarServer.start(data, "--demo")) {
                String query = "{'indexName':'colors','queryVector':{'float32':[255,0,0]},'topK':1}";
                assertThat(server.client()
                                .call("demo", "queryVectors", query)
                                .ok()
                                .body())
                        .contains("\"red\"");
                server.stop();
            }
            assertThat(scratchIn(data)).isEmpty();
            assertThat(Store.faults(data)).isEmpty();
        }
    }

    /** A settled index is exactly its descriptor, one commit, its segments and the lists of their dead rows. */
    private void assertNoOrphans(TestClient client) {
        int segments = 0;
        List<String> names = load.indexes();
        for (String name : names) {
            var index = new Remote(client, name);
            index.settle();
            segments += index.stats().getInteger("segmentCount");
        }
        assertThat(scratchIn(folder)).isEmpty();
        List<Path> deadRows = Store.files(folder, ".dead");
        assertThat(deadRows).allMatch(CrashIT::isListed);
        assertThat(Store.files(folder.resolve("buckets"), ""))
                .hasSize(1 + 2 * names.size() + segments + deadRows.size());
    }

    private void noteWhatWasInterrupted() {
        for (Path scratch : scratchIn(folder)) {
            interrupted.merge(Files.isDirectory(scratch) ? "index create or delete" : "commit", 1, Integer::sum);
        }
        if (!Store.files(folder, ".seg").stream()
                .filter(file -> !file.toString().contains(".tmp"))
                .allMatch(CrashIT::isListed)) {
            interrupted.merge("seal or merge", 1, Integer::sum);
        }
    }

    private static boolean isListed(Path file) {
        return Store.files(file.getParent(), "").stream()
                .filter(each -> each.getFileName().toString().matches("commit-\\d+"))
                .max(Comparator.naturalOrder())
                .map(commit -> read(commit).contains(file.getFileName().toString()))
                .orElseThrow();
    }

    private static String read(Path file) {
        try {
            return Files.readString(file);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static List<Path> scratchIn(Path data) {
        try (Stream<Path> all = Files.walk(data)) {
            return all.filter(path -> path.toString().endsWith(".tmp")).toList();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
