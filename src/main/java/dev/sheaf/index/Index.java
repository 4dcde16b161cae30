package dev.sheaf.index;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sheaf.error.Problem;
import dev.sheaf.error.Quote;
import dev.sheaf.error.SheafException;
import dev.sheaf.segment.Projection;
import dev.sheaf.segment.Shape;
import dev.sheaf.segment.VectorRecord;
import dev.sheaf.segment.writer.Batch;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One index. Its files are opened on demand and closed when unused. Writes take turns under one lock; reads take no
 * lock and work on a snapshot. Arguments are trusted: the catalog checks them.
 */
public final class Index {
    private static final Logger LOG = LoggerFactory.getLogger(Index.class);

    /** Puts are refused at this many unsealed logs; deletes, which a full disk needs, at twice as many. */
    private static final int MOST_LOGS = 8;

    private static final Duration LONGEST_DELAY = Duration.ofSeconds(1);

    private final Engine engine;
    private final Path folder;
    private final Shape shape;
    private final MergePolicy policy;
    private final Compactor compactor;
    private final ReentrantLock lock = new ReentrantLock();

    private volatile @Nullable IndexWriter writer;
    private volatile Footprint footprint = Footprint.NOTHING;
    private volatile long lastUsed = System.nanoTime();
    private volatile boolean closed;

    Index(Engine engine, Path folder, Shape shape) {
        this.engine = engine;
        this.folder = folder;
        this.shape = shape;
        policy = engine.mergePolicy(shape);
        compactor = new Compactor(this, engine, policy);
    }

    /** Applies the batch wholly, and returns once it is on disk and visible. */
    public void put(List<VectorRecord> vectors, long mostVectors) {
        requireBacklogBelow(engine.options.unindexedRows(), MOST_LOGS);
        engine.withEncodingMemory(Batch.mostTerms(vectors), () -> {
            Batch batch = Batch.put(shape, vectors);
            locked(open -> {
                requireBacklogBelow(engine.options.unindexedRows(), MOST_LOGS);
                // Once for the log, and once more for the segment that it is sealed into.
                engine.disk.requireRoom(2 * batch.bytes());
                return append(open, batch, vectors.size(), mostVectors);
            });
        });
    }

    public void delete(List<String> keys) {
        engine.disk.toDelete(() -> locked(open -> {
            List<byte[]> present = keys.stream()
                    .map(key -> key.getBytes(UTF_8))
                    .filter(key -> open.current().parts().stream().anyMatch(part -> part.find(key) >= 0))
                    .toList();
            if (present.isEmpty()) {
                open.dispelDoubt();
                return false;
            }
            requireBacklogBelow(Long.MAX_VALUE, 2 * MOST_LOGS);
            return append(open, Batch.delete(shape, present), 0, Long.MAX_VALUE);
        }));
    }

    public List<VectorRecord> get(List<String> keys, Projection projection) {
        return get(keys, projection, _ -> {});
    }

    public List<VectorRecord> get(List<String> keys, Projection projection, Consumer<VectorRecord> onRead) {
        try (Snapshot snapshot = snapshot()) {
            return Lookups.get(snapshot, keys, projection, onRead);
        }
    }

    public Page<VectorRecord> list(Listing listing) {
        try (Snapshot snapshot = snapshot()) {
            return Lookups.list(snapshot, listing);
        }
    }

    public QueryResult query(Query query) {
        return query(query, _ -> {});
    }

    public QueryResult query(Query query, Consumer<VectorRecord> onRead) {
        compactor.queried();
        try (Snapshot snapshot = snapshot()) {
            return Search.run(snapshot, query, shape.metric(), onRead);
        }
    }

    public IndexStats stats() {
        lastUsed = System.nanoTime();
        return locked(open -> new IndexStats(
                open.current().vectorCount(),
                footprint.unindexedRows(),
                open.current().segments().size(),
                footprint.bytes(),
                compactor.isSettled(open.current())));
    }

    /**
     * How long to hold a put before applying it. It grows from nothing at half a backlog bound to a second at the
     * bound, which slows a bulk load to the pace of indexing long before anything has to be refused.
     */
    public Duration writeDelay() {
        Footprint now = footprint;
        double fullness = Math.max(
                (double) now.unindexedRows() / engine.options.unindexedRows(), (double) now.logs() / MOST_LOGS);
        double pressure = Math.clamp(2 * fullness - 1, 0, 1);
        return Duration.ofNanos((long) (LONGEST_DELAY.toNanos() * pressure * pressure));
    }

    /** Ends all use of the index. Reads that have begun finish, and background work stops and writes no commit. */
    public void close() {
        lock.lock();
        try {
            closed = true;
            closeFiles();
            account(Footprint.NOTHING);
        } finally {
            lock.unlock();
        }
    }

    /** Runs the removal of the index's folder with no write under way, and closes the index if it succeeds. */
    public <T> T closeAfter(Supplier<T> removal) {
        lock.lock();
        try {
            T result = removal.get();
            close();
            return result;
        } finally {
            lock.unlock();
        }
    }

    private boolean append(IndexWriter open, Batch batch, int added, long mostVectors) {
        lastUsed = System.nanoTime();
        // A log that could hold the whole backlog would stop puts while nothing was being sealed.
        int logRows = Math.min(engine.options.headRows(), engine.options.unindexedRows());
        try {
            open.append(batch, logRows, survivors -> {
                if (survivors + added > mostVectors
                        && survivors + added > open.current().vectorCount()) {
                    throw new SheafException(
                            Problem.TOO_MANY_VECTORS,
                            "The index would hold " + Quote.number(survivors + added) + " vectors, and the limit is "
                                    + Quote.number(mostVectors) + ". Delete some, or use another index.");
                }
            });
        } finally {
            compactor.written(added, !open.frozenLogs().isEmpty());
        }
        return true;
    }

    private void requireBacklogBelow(long rows, int logs) {
        Footprint now = footprint;
        if (now.unindexedRows() >= rows || now.logs() > logs) {
            engine.disk.requireRoom(0);
            throw new SheafException(
                    Problem.OVERLOADED,
                    "The index has " + Quote.number(now.unindexedRows()) + " vectors and " + now.logs()
                            + " logs waiting to be indexed, which is its limit. Nothing was written; send the request"
                            + " again shortly." + compactor.lastFailure());
        }
    }

    private Snapshot snapshot() {
        lastUsed = System.nanoTime();
        IndexWriter open = writer;
        if (open != null) {
            // A write may retire a snapshot between these two steps; closing the index retires the last for good.
            for (Snapshot snapshot = open.current(); writer == open; snapshot = open.current()) {
                if (snapshot.tryHold()) {
                    return snapshot;
                }
            }
        }
        return locked(Index::hold);
    }

    static Snapshot hold(IndexWriter open) {
        if (!open.current().tryHold()) {
            throw new IllegalStateException("An open index holds its current snapshot");
        }
        return open.current();
    }

    /** Runs the action under the lock, with the index open. */
    <T> T locked(Function<IndexWriter, T> action) {
        lock.lock();
        try {
            IndexWriter open = open();
            Snapshot before = open.current();
            try {
                return action.apply(open);
            } finally {
                if (open.current() != before) {
                    account(Footprint.of(open.current(), policy));
                }
            }
        } finally {
            lock.unlock();
        }
    }

    private IndexWriter open() {
        if (closed || engine.isStopping()) {
            throw engine.isStopping()
                    ? new SheafException(Problem.OVERLOADED, "The server is stopping. Send the request again later.")
                    : new SheafException(Problem.NO_SUCH_INDEX, "The index has just been deleted.");
        }
        IndexWriter open = writer;
        if (open == null) {
            open = new IndexWriter(folder, shape);
            writer = open;
            account(Footprint.of(open.current(), policy));
            engine.opened(this);
            if (!compactor.isSettled(open.current())) {
                compactor.wake();
            }
        }
        return open;
    }

    /** Looks at the commit alone, so that a settled index stays closed. */
    void resume() {
        lock.lock();
        try {
            if (writer == null && !closed) {
                Commit commit = SnapshotLoader.tidy(folder);
                long bytes = commit.dataFiles(folder).stream()
                        .mapToLong(file -> file.toFile().length())
                        .sum();
                account(Footprint.closed(bytes, Footprint.largest(commit.infos())));
                if (!commit.logs().isEmpty() || policy.plan(commit.infos(), MergePolicy.Situation.AT_REST) != null) {
                    compactor.wake();
                }
            }
        } catch (SheafException e) {
            LOG.error(e.getMessage());
        } finally {
            lock.unlock();
        }
    }

    /** Never waits, as the caller may hold another index's lock. */
    boolean closeIfUnused() {
        if (lock.isHeldByCurrentThread() || !lock.tryLock()) {
            return false;
        }
        try {
            if (compactor.hasJobs()) {
                return false;
            }
            closeFiles();
            account(Footprint.closed(footprint.bytes(), footprint.largestSegmentBytes()));
            return true;
        } finally {
            lock.unlock();
        }
    }

    private void closeFiles() {
        IndexWriter open = writer;
        writer = null;
        engine.closed(this);
        if (open != null) {
            open.close();
        }
    }

    private void account(Footprint next) {
        engine.account(footprint, next);
        footprint = next;
    }

    boolean isWanted() {
        return !closed && !engine.isStopping();
    }

    /** Waits for a deletion that is under way, whose rename may be what made a job fail. */
    boolean isStillWanted() {
        lock.lock();
        try {
            return isWanted();
        } finally {
            lock.unlock();
        }
    }

    Path folder() {
        return folder;
    }

    Shape shape() {
        return shape;
    }

    Footprint footprint() {
        return footprint;
    }

    long lastUsed() {
        return lastUsed;
    }
}
