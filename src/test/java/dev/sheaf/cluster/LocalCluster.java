package dev.sheaf.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.catalog.Catalog;
import dev.sheaf.index.EngineOptions;
import dev.sheaf.index.engine.Engine;
import dev.sheaf.storage.objects.MemoryObjectStore;
import dev.sheaf.storage.objects.ObjectStore;
import dev.sheaf.storage.objects.WatchedStore;
import dev.sheaf.storage.remote.RemoteOptions;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;

/** Nodes with real threads, on a {@link LocalNetwork} and a store in memory. */
public final class LocalCluster implements AutoCloseable {
    private static final RemoteOptions PROTOCOL = new RemoteOptions(Duration.ofMillis(50), Duration.ofMillis(200));

    private final LocalNetwork network = new LocalNetwork();
    private final List<LocalNode> nodes = new CopyOnWriteArrayList<>();
    private final Map<String, WatchedStore> connections = new ConcurrentHashMap<>();
    private final ObjectStore objects;
    private final Path folder;
    private final EngineOptions engine;
    private final ClusterOptions options;
    private int started;

    public LocalCluster(Path folder, EngineOptions engine, long spreadBytes, int count) {
        this(new MemoryObjectStore(), folder, engine, spreadBytes, 0, count);
    }

    public LocalCluster(
            ObjectStore objects, Path folder, EngineOptions engine, long spreadBytes, int busyReads, int count) {
        this.objects = objects;
        this.folder = folder;
        this.engine = engine;
        options = new ClusterOptions(
                spreadBytes,
                busyReads,
                Duration.ofMinutes(1),
                Duration.ZERO,
                Duration.ofSeconds(1),
                new Random(1)::nextLong);
        for (int i = 0; i < count; i++) {
            add();
        }
    }

    public LocalNetwork network() {
        return network;
    }

    public ObjectStore objects() {
        return objects;
    }

    public List<LocalNode> nodes() {
        return nodes;
    }

    public Catalog catalog(int node) {
        return nodes.get(node).catalog();
    }

    public long callsOf(String kind) {
        return network.callsOf(kind);
    }

    public WatchedStore connectionOf(LocalNode node) {
        return connections.get(node.name());
    }

    public LocalNode add() {
        String name = "node-" + started++;
        Path disk = folder.resolve(name);
        assertThat(disk.toFile().mkdirs()).isTrue();
        connections.put(name, new WatchedStore(objects));
        var node = LocalNode.start(
                name, network, connections.get(name).connection(), disk, PROTOCOL, new Engine(disk, engine), options);
        node.node().housekeeping().start();
        nodes.add(node);
        return node;
    }

    public void kill(LocalNode node) {
        nodes.remove(node);
        connectionOf(node).fail(".*");
        network.remove(node.name());
        node.close();
    }

    public void stop(LocalNode node) {
        nodes.remove(node);
        node.node().leave(1);
        node.close();
    }

    /** The new node has an empty disk. */
    public void replace(int node, boolean byKill) {
        if (byKill) {
            kill(nodes.get(node));
        } else {
            stop(nodes.get(node));
        }
        add();
    }

    @Override
    public void close() {
        nodes.forEach(this::kill);
    }
}
