package dev.sheaf.reliability;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sheaf.reliability.Remote.StoreUnavailableException;
import dev.sheaf.server.JarServer;
import io.vertx.core.json.JsonObject;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

/**
 * Starts a second server on the store of one that is being written to. In every other round the first is paused, and wakes
 * after the second has written. {@code -Dsheaf.takeovers=N} and {@code -Dsheaf.seed=N} vary it.
 */
@DisabledOnOs(OS.WINDOWS)
class TakeoverIT {
    private static final int ROUNDS = Integer.getInteger("sheaf.takeovers", 1);
    private static final long SEED = Long.getLong("sheaf.seed", 1);

    private final CrashLoad load = new CrashLoad(new SplittableRandom(SEED));

    /** The index "witness" has a vector for each that was acknowledged. Only new servers are given them. */
    private final AtomicInteger witnesses = new AtomicInteger();

    private JarServer current;

    @Test
    void theOldServerLosesNoWriteAndAnswersNoStaleRead(@TempDir Path folder) throws Exception {
        try (var rig = new StoreRig(folder)) {
            rig.proxy().delay(Duration.ofMillis(5)).injectFaults(0.05, SEED);
            current = rig.serve(CrashLoad.flags());
            load.createIndexes(current.client());
            witness(current).create(1, "euclidean");
            for (int round = 0; round < ROUNDS; round++) {
                JarServer old = current;
                boolean paused = round % 2 == 0;
                load.writeUntil(old.client(), () -> takeOver(rig, old, paused));
                load.verify(current.client(), "seed " + SEED + ", after takeover " + round);
                assertThatThrownBy(() -> witness(old).tryPut(List.of(Remote.vector("late", 0))))
                        .hasMessageContaining("Another server has taken over");
                assertThat(count(current)).isEqualTo(witnesses.get());
                assertThat(current.output()).doesNotContain("ERROR");
                old.stop();
            }
            rig.assertUndamaged();
        }
    }

    private void takeOver(StoreRig rig, JarServer old, boolean paused) {
        CompletableFuture<Void> reader = readUntilRefused(old);
        if (paused) {
            old.signal("STOP");
        }
        current = rig.serve(CrashLoad.flags());
        witness(current).put(List.of(Remote.vector("w" + witnesses.get(), 0)));
        witnesses.incrementAndGet();
        // If it is paused, these are the first that it sees when it wakes.
        List<CompletableFuture<Void>> lateReaders =
                Stream.generate(() -> readUntilRefused(old)).limit(4).toList();
        if (paused) {
            LockSupport.parkNanos(Duration.ofMillis(200).toNanos());
            old.signal("CONT");
        }
        lateReaders.forEach(CompletableFuture::join);
        reader.join();
    }

    private CompletableFuture<Void> readUntilRefused(JarServer old) {
        return CompletableFuture.runAsync(
                () -> assertThatThrownBy(() -> {
                            while (true) {
                                int acknowledged = witnesses.get();
                                assertThat(count(old)).as("a stale read").isGreaterThanOrEqualTo(acknowledged);
                                LockSupport.parkNanos(Duration.ofMillis(5).toNanos());
                            }
                        })
                        .isInstanceOf(StoreUnavailableException.class),
                Thread::startVirtualThread);
    }

    private static int count(JarServer server) {
        return witness(server)
                .call("countVectors", new JsonObject())
                .ok()
                .json()
                .getInteger("count");
    }

    private static Remote witness(JarServer server) {
        return new Remote(server.client(), "witness");
    }
}
