package dev.sheaf.cluster;

import dev.sheaf.catalog.Catalog;
import dev.sheaf.index.engine.Engine;
import dev.sheaf.storage.NativeLibraries;
import dev.sheaf.storage.cache.SegmentCache;
import dev.sheaf.storage.objects.ObjectStore;
import dev.sheaf.storage.remote.RemoteOptions;
import dev.sheaf.storage.remote.SharedStore;
import java.nio.file.Path;

/** A node on a {@link LocalNetwork}, with the parts under it. Closing it writes nothing, as a kill would not. */
public record LocalNode(String name, ClusterNode node, SharedStore store, SegmentCache cache) implements AutoCloseable {
    private static final PeerWorkers.Lanes AT_ONCE = (_, task) -> {
        task.run();
        return true;
    };

    public static LocalNode start(
            String name,
            LocalNetwork network,
            ObjectStore objects,
            Path disk,
            RemoteOptions protocol,
            Engine engine,
            ClusterOptions options) {
        NativeLibraries.load(disk);
        SegmentCache cache = SegmentCache.open(disk.resolve("cache"), 1 << 30);
        SharedStore store;
        try {
            store = new SharedStore(objects, cache, protocol);
        } catch (RuntimeException e) {
            engine.close();
            cache.close();
            throw e;
        }
        var node = new ClusterNode(
                store,
                engine,
                network.peers(name),
                new PeerWorkers(AT_ONCE, AT_ONCE, Runnable::run, _ -> 0),
                options,
                "test");
        node.join();
        return new LocalNode(name, node, store, cache);
    }

    /** As a request finds it. */
    public Catalog catalog() {
        store.lease().require();
        return node.catalog();
    }

    @Override
    public void close() {
        node.close();
        store.close();
        cache.close();
    }
}
