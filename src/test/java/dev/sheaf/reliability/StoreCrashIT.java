package dev.sheaf.reliability;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sheaf.server.JarServer;
import dev.sheaf.server.TestClient;
import dev.sheaf.storage.s3.Fault;
import dev.sheaf.storage.s3.FaultProxy;
import dev.sheaf.storage.s3.S3ObjectStore;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** {@link CrashIT} with a faulty store, and an empty disk after each kill. The same properties vary it. */
class StoreCrashIT {
    private static final int ROUNDS = Integer.getInteger("sheaf.crashRounds", 1);
    private static final long SEED = Long.getLong("sheaf.seed", 1);
    private static final double FAULT_RATE = 0.05;
    /** A new server waits out the last one's lease before it writes. */
    private static final Duration SHORT_LEASE = Duration.ofMillis(300);

    private static final Duration LONGEST_COLLECTION = Duration.ofMinutes(2);

    private final CrashLoad load = new CrashLoad(new SplittableRandom(SEED));

    @TempDir
    Path folder;

    @Test
    void noAcknowledgedWriteIsLostAndNoObjectIsLeftBehind() throws Exception {
        long faults = 0;
        try (var rig = new StoreRig(folder);
                S3ObjectStore store = rig.connect()) {
            rig.proxy().delay(Duration.ofMillis(5)).injectFaults(FAULT_RATE, SEED);
            for (int round = 0; round <= ROUNDS; round++) {
                if (round == ROUNDS) {
                    leaveAnUploadUnfinished(rig, store);
                }
                JarServer server = rig.serve(SHORT_LEASE, CrashLoad.flags());
                TestClient client = server.client();
                if (round == 0) {
                    load.createIndexes(client);
                }
                load.verify(client, "seed " + SEED + ", after kill " + round);
                if (round > 0 && round % 5 == 0) {
                    System.out.println("Nothing lost in " + round + " kills.");
                }
                if (round < ROUNDS) {
                    load.writeUntil(client, server::kill);
                } else {
                    assertAllGarbageGoes(client, store);
                    load.verify(client, "seed " + SEED + ", after collection");
                }
                assertThat(server.output()).doesNotContain("ERROR");
                faults += rig.proxy().takeExchanges().stream()
                        .filter(exchange -> exchange.fault() != null)
                        .count();
            }
            rig.assertUndamaged();
        }
        assertThat(faults).isPositive();
        System.out.println(ROUNDS + " kills, " + faults + " faults, " + load.acknowledgedWrites()
                + " acknowledged writes, none lost.");
    }

    /** As a kill would during the upload of a segment that is larger than any here. */
    private void leaveAnUploadUnfinished(StoreRig rig, S3ObjectStore store) throws IOException {
        Path large = Files.write(folder.resolve("large"), new byte[17 << 20]);
        String key = "data/" + store.listFolders("data/").getFirst() + "/unfinished.seg";
        try (var proxy = new FaultProxy(rig.proxy().options());
                var failing = S3ObjectStore.open(proxy.options())) {
            proxy.failAll((kind, _) -> Set.of("part", "abort").contains(kind), Fault.DENIED);
            assertThatThrownBy(() -> failing.upload(key, large)).hasMessageContaining("403");
        }
        assertThat(store.unfinishedUploads()).isNotEmpty();
    }

    private void assertAllGarbageGoes(TestClient client, S3ObjectStore store) {
        load.indexes().forEach(name -> new Remote(client, name).settle());
        long deadline = System.nanoTime() + LONGEST_COLLECTION.toNanos();
        List<String> garbage;
        do {
            LockSupport.parkNanos(Duration.ofMillis(250).toNanos());
            garbage = Garbage.in(store, 1 + load.indexes().size());
        } while (!garbage.isEmpty() && System.nanoTime() < deadline);
        assertThat(garbage).isEmpty();
    }
}
