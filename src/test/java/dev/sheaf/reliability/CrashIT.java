package dev.sheaf.reliability;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.catalog.Store;
import dev.sheaf.server.JarServer;
import dev.sheaf.server.TestClient;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Kills the jar with SIGKILL at seeded moments. {@code -Dsheaf.crashRounds=N} and {@code -Dsheaf.seed=N} vary it. */
class CrashIT {
    private static final int ROUNDS = Integer.getInteger("sheaf.crashRounds", 3);
    private static final long SEED = Long.getLong("sheaf.seed", 1);

    /** Small heads and graphs, so that a seal or a merge is nearly always under way. */
    private static final String[] FLAGS = {
        "--write-qps", "0",
        "--set", "engine.head-rows=600",
        "--set", "engine.graph-rows=500",
        "--set", "engine.seal-delay=30ms"
    };

    private enum Brief {
        ABSENT,
        EMPTY,
        FILLED
    }

    private final SplittableRandom random = new SplittableRandom(SEED);
    private final List<CrashWriter> writers = List.of(
            new CrashWriter("shared", "a", random.nextLong()),
            new CrashWriter("shared", "b", random.nextLong()),
            new CrashWriter("own", "c", random.nextLong()));

    /** What may have become of the index that is created, filled and deleted over and over. */
    private volatile Set<Brief> briefMayBe = Set.of(Brief.ABSENT);

    private final Map<String, Integer> interrupted = new TreeMap<>();

    @TempDir
    Path folder;

    @Test
    void noAcknowledgedWriteIsLostAndNoFileIsLeftBehind() {
        for (int round = 0; round <= ROUNDS; round++) {
            try (JarServer server = JarServer.start(folder, FLAGS)) {
                TestClient client = server.client();
                if (round == 0) {
                    client.createBucket("bucket");
                    client.createIndex("bucket", "shared", CrashWriter.DIMENSION, "euclidean");
                    client.createIndex("bucket", "own", CrashWriter.DIMENSION, "cosine");
                }
                verify(client, "seed " + SEED + ", after kill " + round);
                // Other rounds go on at once, so that they also kill the recovery from the last kill.
                if (round % 2 == 0 || round == ROUNDS) {
                    assertNoOrphans(client);
                }
                if (round < ROUNDS) {
                    writeUntilKilled(server);
                }
                assertThat(server.output()).doesNotContain("ERROR");
            }
            noteWhatWasInterrupted();
            assertThat(Store.faults(folder)).isEmpty();
        }
        long writes =
                writers.stream().mapToLong(CrashWriter::acknowledgedWrites).sum();
        System.out.println(
                ROUNDS + " kills, " + writes + " acknowledged writes, none lost. Interrupted: " + interrupted);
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

    private void writeUntilKilled(JarServer server) {
        TestClient client = server.client();
        var killed = new AtomicBoolean();
        var loops = new ArrayList<CompletableFuture<Void>>();
        long before = writers.getFirst().acknowledgedWrites();
        writers.forEach(writer -> loops.add(loop(killed, () -> writer.writeOnce(client))));
        loops.add(loop(killed, () -> advanceBriefIndex(new Remote(client, "brief"))));
        Store.await(
                "writes",
                () -> writers.getFirst().acknowledgedWrites() >= before + 5
                        || loops.stream().anyMatch(CompletableFuture::isDone));
        LockSupport.parkNanos(random.nextLong(Duration.ofSeconds(3).toNanos()));
        killed.set(true);
        server.kill();
        loops.forEach(CompletableFuture::join);
    }

    /** Runs until the connection breaks, which only the kill may cause. */
    private static CompletableFuture<Void> loop(AtomicBoolean killed, Runnable step) {
        return CompletableFuture.runAsync(
                () -> {
                    try {
                        while (true) {
                            step.run();
                        }
                    } catch (UncheckedIOException e) {
                        assertThat(killed).as(e.toString()).isTrue();
                    }
                },
                work -> Thread.ofPlatform().start(work));
    }

    private void advanceBriefIndex(Remote brief) {
        Brief now = briefMayBe.iterator().next();
        Brief next = switch (now) {
            case ABSENT -> Brief.EMPTY;
            case EMPTY -> Brief.FILLED;
            case FILLED -> Brief.ABSENT;
        };
        briefMayBe = Set.of(now, next);
        switch (next) {
            case EMPTY -> brief.create(2, "euclidean");
            case FILLED ->
                brief.put(IntStream.range(0, 500)
                        .mapToObj(i -> Remote.vector("k" + i, i, i % 9))
                        .toList());
            case ABSENT -> brief.call("deleteVectorIndex", new JsonObject()).ok();
        }
        briefMayBe = Set.of(next);
    }

    private void verify(TestClient client, String context) {
        writers.forEach(writer -> writer.verify(client, context));
        var brief = new Remote(client, "brief");
        Brief found = Brief.ABSENT;
        if (brief.call("getVectorIndex", new JsonObject()).status() != 404) {
            assertThat(brief.stats().getLong("vectorCount")).as(context).isIn(0L, 500L);
            found = brief.list(1_000).isEmpty() ? Brief.EMPTY : Brief.FILLED;
        }
        assertThat(found).as(context).isIn(briefMayBe);
        briefMayBe = Set.of(found);
    }

    /** A settled index is exactly its descriptor, one commit, its segments and the lists of their dead rows. */
    private void assertNoOrphans(TestClient client) {
        int segments = 0;
        List<String> names =
                briefMayBe.contains(Brief.ABSENT) ? List.of("shared", "own") : List.of("shared", "own", "brief");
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
