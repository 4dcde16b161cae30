package dev.sheaf.cluster;

import dev.sheaf.error.SheafException;
import dev.sheaf.index.commit.FileName;
import dev.sheaf.index.commit.IndexFolder;
import dev.sheaf.index.read.Share;
import dev.sheaf.index.recall.RecallMonitor;
import dev.sheaf.index.snapshot.DeathJournal;
import dev.sheaf.index.snapshot.LiveSegment;
import dev.sheaf.index.snapshot.Replica;
import dev.sheaf.index.snapshot.Snapshot;
import dev.sheaf.index.snapshot.SnapshotLoader;
import dev.sheaf.index.snapshot.SnapshotView;
import dev.sheaf.index.write.BuildOrder;
import dev.sheaf.segment.VectorRecord;
import dev.sheaf.storage.Log;
import dev.sheaf.storage.cache.StoredSegment;
import dev.sheaf.storage.remote.RemoteStorage;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** One node's work on an index for its writer: it caches, searches and builds the segments that it is told to. */
final class Holder {
    private static final Duration IDLE = Duration.ofSeconds(30);

    private final NodeContext node;
    private final IndexPlace place;
    private final Replica replica = new Replica();
    private final Set<FileName> everCached = ConcurrentHashMap.newKeySet();
    private volatile @Nullable RecallMonitor recall;
    private volatile Map<FileName, Long> share = Map.of();
    private volatile boolean closed;

    Holder(NodeContext node, IndexPlace place) {
        this.node = node;
        this.place = place;
    }

    /** Runs the action on exactly the rows of the view. */
    <R> R search(String writer, SnapshotView view, Consumer<VectorRecord> onRead, Function<Share, R> action) {
        try (Snapshot snapshot = replica.snapshot(view, new Files(writer, view.journal()))) {
            try {
                return action.apply(new Share(snapshot, query -> recall().rank(snapshot, query), onRead));
            } finally {
                snapshot.markUsed(_ -> true);
            }
        }
    }

    Set<FileName> hold(Call.Hold order) {
        Map<FileName, Long> wanted = Objects.requireNonNullElse(order.share(), share);
        share = wanted;
        RemoteStorage storage = storageWith(wanted);
        order.drop().forEach(segment -> storage.evict(place.pathOf(segment)));
        Set<FileName> cached = cachedIn(storage, place);
        everCached.addAll(cached);
        everCached.retainAll(wanted.keySet());
        // One that has been evicted comes back only for a read, or two idle indexes could evict each other for ever.
        order.fetch().stream()
                .filter(segment -> !everCached.contains(segment))
                .forEach(segment -> storage.cache(place.pathOf(segment)));
        return cached;
    }

    /** For an index that is not spread, whose writer says nothing of what to drop. */
    void keepOnly(Set<FileName> files) {
        RemoteStorage storage = storageWith(Map.of());
        cachedIn(storage, place).stream()
                .filter(file -> !files.contains(file))
                .forEach(file -> storage.evict(place.pathOf(file)));
    }

    /** Whether all the view's segments are here, or are small enough to fetch at once. It begins to fetch the others. */
    boolean warm(SnapshotView view) {
        Map<FileName, Long> large = view.files().stream()
                .filter(file -> !file.name().isLog() && file.bytes() >= StoredSegment.SMALLEST_MAPPED)
                .collect(Collectors.toMap(SnapshotView.File::name, SnapshotView.File::bytes));
        RemoteStorage storage = storageWith(large);
        List<Path> missing = large.keySet().stream()
                .map(place::pathOf)
                .filter(path -> !storage.isAtHand(path))
                .toList();
        missing.forEach(storage::cache);
        return missing.isEmpty();
    }

    void build(String writer, BuildOrder order) {
        var inputs = new HashMap<FileName, Long>();
        order.inputs()
                .forEach(input ->
                        inputs.put(input.segment().name(), input.segment().bytes()));
        BooleanSupplier isWanted = () -> !closed
                && node.members().ownerOf(place.id()).filter(writer::equals).isPresent();
        try {
            node.engine()
                    .build(new IndexFolder(storageWith(inputs), place.folder()), place.shape(), order, isWanted)
                    .join();
        } catch (CompletionException | RejectedExecutionException e) {
            if (!isWanted.getAsBoolean()
                    || e instanceof RejectedExecutionException
                    || e.getCause() instanceof CancellationException) {
                throw new TryAgain("The node " + node.self() + " has given up the build.");
            }
            throw e.getCause() instanceof SheafException refusal ? refusal : e;
        }
    }

    /** The segments that it is to have, with their sizes. */
    Map<FileName, Long> share() {
        return share;
    }

    long uncachedBytes() {
        Map<FileName, Long> wanted = share;
        Set<FileName> cached = wanted.isEmpty() ? Set.of() : cachedIn(storageWith(Map.of()), place);
        return wanted.entrySet().stream()
                .filter(segment -> !cached.contains(segment.getKey()))
                .mapToLong(Map.Entry::getValue)
                .sum();
    }

    void closeIdle() {
        replica.closeIdle(IDLE);
    }

    void close() {
        closed = true;
        replica.close();
    }

    static Set<FileName> cachedIn(RemoteStorage storage, IndexPlace place) {
        return storage.cachedIn(place.folder()).stream()
                .flatMap(name -> FileName.parse(name).stream())
                .collect(Collectors.toSet());
    }

    private RecallMonitor recall() {
        RecallMonitor monitor = recall;
        if (monitor == null) {
            RemoteStorage storage = storageWith(Map.of());
            storage.relist(place.folder());
            monitor = node.engine().recallMonitor(new IndexFolder(storage, place.folder()), place.shape(), replica);
            recall = monitor;
        }
        return monitor;
    }

    private RemoteStorage storageWith(Map<FileName, Long> segments) {
        var sizes = new HashMap<Path, Long>();
        segments.forEach((name, bytes) -> sizes.put(place.pathOf(name), bytes));
        return node.store().visit(place.folder(), sizes);
    }

    /** The files come from the store, and their dead rows from the writer. */
    private final class Files implements Replica.Source {
        private final String writer;
        private final long journal;

        Files(String writer, long journal) {
            this.writer = writer;
            this.journal = journal;
        }

        @Override
        public LiveSegment openSegment(SnapshotView.File file, Runnable onStale) {
            return SnapshotLoader.openSegment(
                    new IndexFolder(storageWith(Map.of(file.name(), file.bytes())), place.folder()),
                    file.name(),
                    onStale);
        }

        @Override
        public Log readBatches(SnapshotView.File log, int from) {
            return storageWith(Map.of()).readLog(pathOf(log.name()), from, log.batches(), log.bytes() / log.batches());
        }

        @Override
        public Path pathOf(FileName file) {
            return place.pathOf(file);
        }

        @Override
        public DeathJournal.Deaths deaths(FileName file, int from, int to) {
            return node.messenger().call(writer, new Call.DeadRows(place.id(), journal, file, from, to));
        }
    }
}
