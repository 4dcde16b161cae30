package dev.sheaf.server;

import dev.sheaf.api.admission.WorkerPool;
import dev.sheaf.api.admission.WriteCap;
import dev.sheaf.api.admission.WritePermits;
import dev.sheaf.api.pipeline.Pipeline;
import dev.sheaf.catalog.VectorIndex;
import dev.sheaf.cluster.ClusterNode;
import dev.sheaf.cluster.PeerWorkers;
import dev.sheaf.cluster.Protocol;
import dev.sheaf.cluster.group.Group;
import dev.sheaf.index.engine.Engine;
import dev.sheaf.storage.remote.SharedStore;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** A server's part in a cluster: its node, and the workers on which that serves the others. */
final class ServerCluster implements WritePermits {
    private final WriteCap cap;
    private final WorkerPool reads;
    private final WorkerPool shares;
    private final ClusterNode node;

    ServerCluster(Settings settings, ClusterSettings cluster, SharedStore store) {
        cap = new WriteCap(settings.admission());
        Pipeline.Workers counts = settings.workers();
        int queued = settings.get(SettingList.QUEUED_REQUESTS);
        reads = new WorkerPool("forwarded", counts.search(), counts.busyIndexes(), queued);
        shares = new WorkerPool("share", settings.get(SettingList.SEARCH_THREADS), counts.busyIndexes(), queued);
        var group = new Group(cluster.name(), Protocol.VERSION, cluster.address(), store.objects());
        node = new ClusterNode(
                store,
                new Engine(settings.dataFolder(), settings.engine()),
                group,
                new PeerWorkers(reads::offer, shares::offer, Thread::startVirtualThread, cap::reserve),
                cluster.options(),
                Version.number());
    }

    ClusterNode node() {
        return node;
    }

    List<WorkerPool> pools() {
        return List.of(reads, shares);
    }

    /** The pools must have been deployed. */
    void join() {
        node.join();
        node.housekeeping().start();
    }

    /** The thread only waits for the index's writer, and the bound on held puts bounds how many do. */
    @Override
    public CompletableFuture<Duration> holdFor(VectorIndex index) {
        return CompletableFuture.supplyAsync(
                () -> cap.granted(index, node.takePermit(index)), Thread::startVirtualThread);
    }
}
