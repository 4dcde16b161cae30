package dev.sheaf.reliability;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.catalog.Store;
import dev.sheaf.server.TestClient;
import io.vertx.core.json.JsonObject;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;

/** Writes of every kind, to a server that is about to end, and a check that the next one has them. */
final class CrashLoad {
    private enum Brief {
        ABSENT,
        EMPTY,
        FILLED
    }

    private final SplittableRandom random;
    private final List<CrashWriter> writers;

    /** What may have become of the index that is created, filled and deleted over and over. */
    private volatile Set<Brief> briefMayBe = Set.of(Brief.ABSENT);

    CrashLoad(SplittableRandom random) {
        this.random = random;
        writers = List.of(
                new CrashWriter("shared", "a", random.nextLong()),
                new CrashWriter("shared", "b", random.nextLong()),
                new CrashWriter("own", "c", random.nextLong()));
    }

    /** Small heads and graphs, so that a seal or a merge is nearly always under way. */
    static String[] flags() {
        return new String[] {
            "--write-qps", "0",
            "--set", "engine.head-rows=600",
            "--set", "engine.graph-rows=500",
            "--set", "engine.seal-delay=30ms"
        };
    }

    void createIndexes(TestClient client) {
        client.createBucket("bucket");
        client.createIndex("bucket", "shared", CrashWriter.DIMENSION, "euclidean");
        client.createIndex("bucket", "own", CrashWriter.DIMENSION, "cosine");
    }

    /** Those that the last {@link #verify} found. */
    List<String> indexes() {
        return briefMayBe.contains(Brief.ABSENT) ? List.of("shared", "own") : List.of("shared", "own", "brief");
    }

    long acknowledgedWrites() {
        return writers.stream().mapToLong(CrashWriter::acknowledgedWrites).sum();
    }

    /** Ends the server at a seeded moment, and returns once each writer has found that out. */
    void writeUntil(TestClient client, Runnable endServer) {
        var ended = new AtomicBoolean();
        var loops = new ArrayList<CompletableFuture<Void>>();
        long before = writers.getFirst().acknowledgedWrites();
        writers.forEach(writer -> loops.add(loop(ended, () -> writer.writeOnce(client))));
        loops.add(loop(ended, () -> advanceBriefIndex(new Remote(client, "brief"))));
        Store.await(
                "writes",
                () -> writers.getFirst().acknowledgedWrites() >= before + 5
                        || loops.stream().anyMatch(CompletableFuture::isDone));
        LockSupport.parkNanos(random.nextLong(Duration.ofSeconds(3).toNanos()));
        ended.set(true);
        endServer.run();
        Store.await("the writers to be refused", () -> loops.stream().allMatch(CompletableFuture::isDone));
        loops.forEach(CompletableFuture::join);
    }

    /** Runs until the connection breaks or the server has lost its store, which only its end may cause. */
    private static CompletableFuture<Void> loop(AtomicBoolean ended, Runnable step) {
        return CompletableFuture.runAsync(
                () -> {
                    try {
                        while (true) {
                            step.run();
                        }
                    } catch (UncheckedIOException | Remote.StoreUnavailableException e) {
                        assertThat(ended).as(e.toString()).isTrue();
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
            case EMPTY ->
                brief.call("putVectorIndex", JsonObject.of("dimension", 2, "distanceMetric", "euclidean"))
                        .ok();
            case FILLED ->
                brief.put(IntStream.range(0, 500)
                        .mapToObj(i -> Remote.vector("k" + i, i, i % 9))
                        .toList());
            case ABSENT -> brief.call("deleteVectorIndex", new JsonObject()).ok();
        }
        briefMayBe = Set.of(next);
    }

    void verify(TestClient client, String context) {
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
}
