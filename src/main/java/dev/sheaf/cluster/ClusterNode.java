package dev.sheaf.cluster;

import dev.sheaf.catalog.Catalog;
import dev.sheaf.catalog.Host;
import dev.sheaf.catalog.VectorIndex;
import dev.sheaf.cluster.group.Peers;
import dev.sheaf.error.Problem;
import dev.sheaf.error.SheafException;
import dev.sheaf.index.EngineStats;
import dev.sheaf.index.commit.FileName;
import dev.sheaf.index.commit.IndexFolder;
import dev.sheaf.index.engine.Engine;
import dev.sheaf.index.engine.IndexAccess;
import dev.sheaf.segment.Shape;
import dev.sheaf.storage.cache.CacheStats;
import dev.sheaf.storage.remote.SharedStore;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** One node. Its catalog serves every index of the cluster, wherever that is written and searched. */
public final class ClusterNode implements Host, AutoCloseable {
    private static final Duration STATUS_TIMEOUT = Duration.ofSeconds(3);
    private static final Duration LAST_ANSWERS = Duration.ofSeconds(3);

    private final NodeContext node;
    private final String version;
    private final PeerWorkers workers;
    private final CallServer server;
    private final Map<String, ClusterIndex> indexes = new ConcurrentHashMap<>();
    private final SharedCatalog sharedCatalog;
    private final Housekeeping housekeeping;
    private final Catalog catalog;

    /** It reads the catalog, which owns the engine from then on. Nothing is served until it has joined. */
    public ClusterNode(
            SharedStore store,
            Engine engine,
            Peers peers,
            PeerWorkers workers,
            ClusterOptions options,
            String version) {
        this.workers = workers;
        this.version = version;
        node = new NodeContext(store, engine, new Messenger(peers, this::answer), options);
        server = new CallServer(workers, this::answer);
        sharedCatalog = new SharedCatalog(node);
        housekeeping = new Housekeeping(node, indexes.values(), this::join);
        catalog = sharedCatalog.open(this);
    }

    public Catalog catalog() {
        return catalog;
    }

    public Housekeeping housekeeping() {
        return housekeeping;
    }

    public void join() {
        node.messenger().peers().join(new Peers.Listener() {
            @Override
            public void membersChanged() {
                housekeeping.membersChanged();
            }

            @Override
            public void received(ByteBuffer request, Consumer<byte[]> reply) {
                housekeeping.noteCall();
                server.receive(request, reply);
            }
        });
    }

    /** Hands its indexes over, so many at once, and lets the other nodes' writes finish first. */
    public void leave(int atOnce) {
        housekeeping.stop();
        indexes.values().forEach(index -> index.writer().retire());
        housekeeping.handOver(atOnce);
        long deadline = System.nanoTime() + LAST_ANSWERS.toNanos();
        while (!server.isQuiet() && deadline - System.nanoTime() > 0) {
            LockSupport.parkNanos(Duration.ofMillis(10).toNanos());
        }
        node.messenger().peers().leave();
    }

    /** Closes its catalog too. Unless it has left first, the others find out as they would after a crash. */
    @Override
    public void close() {
        housekeeping.stop();
        catalog.close();
        indexes.values().forEach(index -> index.holder().close());
    }

    @Override
    public Engine engine() {
        return node.engine();
    }

    @Override
    public IndexAccess index(IndexName name, IndexFolder folder, Shape shape) {
        var index = new ClusterIndex(
                node, name, folder.path(), shape, workers.writePermits(), closed -> indexes.remove(name.id(), closed));
        indexes.put(name.id(), index);
        return index;
    }

    @Override
    public long newIndexId() {
        return node.options().indexIds().getAsLong();
    }

    @Override
    public <T> T change(Supplier<T> change) {
        try {
            return sharedCatalog.change(change);
        } finally {
            housekeeping.catalogChanged();
        }
    }

    /** Asks the index's writer for a write permit. See {@link PeerWorkers#writePermits} for the answer. */
    public long takePermit(VectorIndex index) {
        return indexWith(index.id()).permit();
    }

    /** Throws if a load balancer had better send its requests elsewhere. */
    public void requireReady() {
        int members = node.members().nodes().size();
        if (members == 0
                || (members == 1
                        && indexes.values().stream()
                                .anyMatch(index -> index.writer().isYielding()))) {
            throw new SheafException(Problem.STORE_UNAVAILABLE, "This node is cut off from the rest of the cluster.");
        }
    }

    public int memberCount() {
        return node.members().nodes().size();
    }

    /** Asks every member. */
    public ClusterStatus status() {
        List<String> members = node.members().nodes();
        Map<String, NodeStatus> answers = node.messenger().askEach(members, _ -> new Call.Status(), STATUS_TIMEOUT);
        return new ClusterStatus(
                node.self(),
                List.copyOf(answers.values()),
                members.stream().filter(each -> !answers.containsKey(each)).toList());
    }

    /** It asks nobody. */
    public NodeStatus ownStatus() {
        List<NodeStatus.Holding> holdings = indexes.values().stream()
                .filter(index ->
                        index.writer().isOwner() || !index.holder().share().isEmpty())
                .map(ClusterNode::holdingOf)
                .sorted(Comparator.comparingLong(NodeStatus.Holding::bytes)
                        .reversed()
                        .thenComparing(NodeStatus.Holding::bucket)
                        .thenComparing(NodeStatus.Holding::index))
                .toList();
        EngineStats engine = node.engine().stats();
        CacheStats cache = node.store().cacheStats();
        return new NodeStatus(
                node.self(),
                version,
                Protocol.VERSION,
                holdings.stream().filter(NodeStatus.Holding::writer).count(),
                holdings.stream().mapToLong(NodeStatus.Holding::bytes).sum(),
                holdings.stream().mapToLong(NodeStatus.Holding::uncachedBytes).sum(),
                engine.unindexedRows(),
                engine.runningJobs(),
                cache.bytes(),
                cache.mostBytes(),
                holdings.subList(0, Math.min(holdings.size(), NodeStatus.MOST_HOLDINGS)));
    }

    private static NodeStatus.Holding holdingOf(ClusterIndex index) {
        Map<FileName, Long> share = index.holder().share();
        return new NodeStatus.Holding(
                index.name().bucket(),
                index.name().index(),
                index.writer().isOwner(),
                share.size(),
                share.values().stream().mapToLong(Long::longValue).sum(),
                index.holder().uncachedBytes());
    }

    private Object answer(Call<?> call) {
        return switch (call) {
            case Call.Refresh _ -> {
                sharedCatalog.refresh();
                yield true;
            }
            case Call.Status _ -> ownStatus();
            case Call.ToWriter<?> asked ->
                indexWith(asked.index()).writer().run(asked instanceof Call.Write, asked::on);
            case Call.ToHolder<?> asked -> asked.on(indexWith(asked.index()).holder());
        };
    }

    private ClusterIndex indexWith(String id) {
        if (!indexes.containsKey(id)) {
            sharedCatalog.refresh();
        }
        ClusterIndex index = indexes.get(id);
        if (index == null) {
            throw new SheafException(Problem.NO_SUCH_INDEX, "The index has just been deleted.");
        }
        return index;
    }
}
