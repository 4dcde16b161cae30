package dev.sheaf.reliability;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sheaf.catalog.Store;
import dev.sheaf.reliability.Remote.StoreUnavailableException;
import dev.sheaf.server.JarServer;
import dev.sheaf.storage.objects.Parallel;
import dev.sheaf.storage.s3.FaultProxy;
import io.vertx.core.json.JsonObject;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class StoreOutageIT {
    private static final Duration LEASE = Duration.ofSeconds(1);

    @Test
    void anIdleServerAsksNothingAndOneWhoseStoreHangsSaysSoAndRecovers(@TempDir Path folder) {
        try (var rig = new StoreRig(folder)) {
            FaultProxy proxy = rig.proxy();
            JarServer server = rig.serve(LEASE, "--write-qps", "0", "--set", "engine.seal-delay=1h");
            server.client().createBucket("bucket");
            Remote index = new Remote(server.client(), "index").create(2, "euclidean");
            index.put(List.of(Remote.vector("before", 0, 0), Remote.vector("doomed", 0, 1)));

            proxy.goSilent();
            List<Runnable> requests = List.of(
                    () -> index.tryPut(List.of(Remote.vector("during", 1, 1))),
                    () -> index.tryDelete(List.of("doomed")),
                    () -> new Remote(server.client(), "other")
                            .call("putVectorIndex", JsonObject.of("dimension", 2, "distanceMetric", "cosine")),
                    () -> {
                        LockSupport.parkNanos(LEASE.multipliedBy(2).toNanos());
                        index.query(new float[2], 1, "{}");
                    });
            Parallel.forEach(
                    requests,
                    request -> assertThatThrownBy(request::run)
                            .isInstanceOf(StoreUnavailableException.class)
                            .hasMessageContaining(proxy.options().url()));

            proxy.recover();
            Store.await("recovery", () -> isStored(index));
            List<String> keys = Remote.keys(index.list(10));
            assertThat(keys).contains("after", "before");

            // Collection has the last word, some seconds after the last write.
            Store.await("an idle server to send nothing for several leases", () -> {
                proxy.takeExchanges();
                LockSupport.parkNanos(LEASE.multipliedBy(3).toNanos());
                return proxy.takeExchanges().isEmpty();
            });
            server.kill();
            assertThat(Remote.keys(new Remote(rig.serve().client(), "index").list(10)))
                    .isEqualTo(keys);
        }
    }

    private static boolean isStored(Remote index) {
        try {
            return index.tryPut(List.of(Remote.vector("after", 2, 2))).status() == 200;
        } catch (StoreUnavailableException _) {
            return false;
        }
    }
}
