package dev.sheaf.index.engine;

import dev.sheaf.error.Problem;
import dev.sheaf.error.Quote;
import dev.sheaf.error.SheafException;
import dev.sheaf.filter.Filter;
import dev.sheaf.index.IndexStats;
import dev.sheaf.index.Listing;
import dev.sheaf.index.MeasuredRecall;
import dev.sheaf.index.Page;
import dev.sheaf.index.Query;
import dev.sheaf.index.QueryResult;
import dev.sheaf.index.Selection;
import dev.sheaf.index.TextHit;
import dev.sheaf.index.TextQuery;
import dev.sheaf.index.commit.Commit;
import dev.sheaf.index.commit.IndexFolder;
import dev.sheaf.index.plan.JobPlanner;
import dev.sheaf.index.plan.MergePolicy;
import dev.sheaf.index.read.HybridSearch;
import dev.sheaf.index.read.Lookups;
import dev.sheaf.index.read.Matches;
import dev.sheaf.index.recall.RecallChecker;
import dev.sheaf.index.recall.RecallMonitor;
import dev.sheaf.index.shared.SharedResources;
import dev.sheaf.index.snapshot.LiveSegment;
import dev.sheaf.index.snapshot.Snapshot;
import dev.sheaf.index.write.Footprint;
import dev.sheaf.index.write.IndexWriter;
import dev.sheaf.segment.Projection;
import dev.sheaf.segment.Shape;
import dev.sheaf.segment.VectorRecord;
import dev.sheaf.segment.writer.Batch;
import dev.sheaf.text.TextKey;
import java.time.Duration;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import java.util.function.UnaryOperator;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The operations on one index. Arguments are trusted: the catalog checks them. */
public final class Index {
    private static final Logger LOG = LoggerFactory.getLogger(Index.class);

    /** Puts are refused at this many unsealed logs; deletes, which a full disk needs, at twice as many. */
    private static final int MOST_LOGS = 8;

    /** Up to this many keys go to the log, which takes one sync. More would fill it, and get a commit instead. */
    private static final int MOST_LOGGED_MATCHES = 500;

    private static final Duration LONGEST_DELAY = Duration.ofSeconds(1);

    private final SharedResources shared;
    private final Shape shape;
    private final JobPlanner planner;
    private final IndexHandle handle;
    private final Compactor compactor;
    private final GroupCommit puts = new GroupCommit(this::put);
    private final RecallMonitor recall;
    private final TextKeys textKeys = new TextKeys();

    Index(SharedResources shared, IndexFolder folder, Shape shape, JobPlanner planner, RecallChecker checker) {
        this.shared = shared;
        this.shape = shape;
        this.planner = planner;
        handle = new IndexHandle(folder, shape, planner.policy(), shared, this::opened);
        compactor = new Compactor(handle, shared, planner, textKeys);
        recall = new RecallMonitor(
                checker,
                folder,
                shape.metric(),
                action -> handle.updateIfOpen(writer -> action.accept(writer::holdCurrent)));
    }

    /** The batch will be applied wholly or not at all. */
    public GroupCommit.Put preparePut(List<VectorRecord> vectors, long mostVectors) {
        return puts.prepare(vectors, mostVectors);
    }

    private void put(List<VectorRecord> vectors, long mostVectors) {
        requireBacklogBelow(shared.options().unindexedRows(), MOST_LOGS);
        List<TextKey> keys = textKeys.all();
        shared.encoding().run(Batch.mostTerms(keys, vectors), () -> {
            Batch encoded = Batch.put(shape, keys, vectors);
            handle.update(writer -> {
                // A key that was added meanwhile may already count as built.
                Batch batch = keys.equals(textKeys.all()) ? encoded : Batch.put(shape, textKeys.all(), vectors);
                appendPut(writer, batch, mostVectors);
            });
        });
    }

    /**
     * Changes the metadata of the records that exist, in one batch, with no other write between the reading and the
     * writing. Returns the keys that were found.
     *
     * @param change may be called twice for a record, and may throw to refuse the whole batch
     */
    public Set<String> update(List<String> keys, UnaryOperator<VectorRecord> change, Consumer<VectorRecord> onRead) {
        requireBacklogBelow(shared.options().unindexedRows(), MOST_LOGS);
        // Memory must be claimed before the lock, as a put claims it, so a trial run tells how much is needed.
        long terms = Batch.mostTerms(
                textKeys.all(),
                get(keys, Projection.EVERYTHING, onRead).stream().map(change).toList());
        var found = new HashSet<String>();
        shared.encoding()
                .run(
                        terms,
                        () -> handle.update(writer -> {
                            var changed = new ArrayList<VectorRecord>();
                            for (VectorRecord stored :
                                    Lookups.get(writer.current(), keys, Projection.EVERYTHING, _ -> {})) {
                                found.add(stored.key());
                                VectorRecord next = change.apply(stored);
                                if (!next.metadata().equals(stored.metadata())) {
                                    changed.add(next);
                                }
                            }
                            if (changed.isEmpty()) {
                                writer.confirm();
                            } else {
                                appendPut(writer, Batch.put(shape, textKeys.all(), changed), Long.MAX_VALUE);
                            }
                        }));
        return found;
    }

    public void delete(List<String> keys) {
        delete(Selection.ofKeys(keys));
    }

    /** Deletes all that is selected or nothing, and returns how many vectors that was. */
    public long delete(Selection selection) {
        if (!selection.filter().equals(Filter.EVERYTHING)) {
            try (Snapshot snapshot = handle.snapshot()) {
                snapshot.parts().stream()
                        .filter(part -> part.liveCount() > 0)
                        .forEach(part -> part.segment().verifyPostings());
            }
        }
        var deleted = new AtomicLong();
        shared.disk()
                .toDelete(() -> deleted.set(handle.write(writer -> selection.keys() == null
                        ? deleteMatches(writer, selection)
                        : deleteKeys(writer, Matches.keys(writer.current(), selection)))));
        return deleted.get();
    }

    public long count(Selection selection) {
        try (Snapshot snapshot = handle.snapshot()) {
            return Matches.count(snapshot, selection);
        }
    }

    /** Whether the postings name the field. A deleted row counts until its segment is rewritten. */
    public boolean hasField(String path) {
        try (Snapshot snapshot = handle.snapshot()) {
            return snapshot.parts().stream()
                    .anyMatch(part -> part.segment().postings().hasField(path));
        }
    }

    public List<VectorRecord> get(List<String> keys, Projection projection, Consumer<VectorRecord> onRead) {
        try (Snapshot snapshot = handle.snapshot()) {
            return Lookups.get(snapshot, keys, projection, onRead);
        }
    }

    public Page<VectorRecord> list(Listing listing, String prefix) {
        try (Snapshot snapshot = handle.snapshot()) {
            return Lookups.list(snapshot, listing, prefix);
        }
    }

    public QueryResult query(Query query, Consumer<VectorRecord> onRead) {
        compactor.queried();
        try (Snapshot snapshot = handle.snapshot()) {
            return recall.rank(snapshot, query).result(onRead);
        }
    }

    public List<TextHit> search(TextQuery query, Consumer<VectorRecord> onRead) {
        compactor.queried();
        try (Snapshot snapshot = handle.snapshot()) {
            List<TextKey> keys = textKeys.toSearch(query.texts(), snapshot);
            return new HybridSearch(snapshot, query, keys, onRead).run(byVector -> recall.rank(snapshot, byVector));
        }
    }

    /**
     * Takes the stored searchable keys, before any other use of the index.
     *
     * @param onBuilt run now and then, without the index's lock, while no key is being built
     */
    public void restoreTextKeys(List<TextKey> keys, List<TextKey> unbuilt, Runnable onBuilt) {
        textKeys.restore(keys, unbuilt, onBuilt);
    }

    /** Runs the storing of new searchable keys with no write under way, then builds what is missing in the background. */
    public void replaceTextKeys(List<TextKey> keys, Runnable store) {
        handle.update(writer -> {
            store.run();
            textKeys.replace(writer, keys);
            // Logged batches get a new key when they are sealed.
            writer.freezeLog();
        });
        compactor.wake();
    }

    public List<TextKey> textKeys() {
        return textKeys.all();
    }

    /** The keys that cannot be searched yet. It never blocks. */
    public List<TextKey> buildingTextKeys() {
        return textKeys.building();
    }

    public List<MeasuredRecall> measuredRecall() {
        return recall.measured();
    }

    public IndexStats stats() {
        handle.markUsed();
        return handle.write(writer -> new IndexStats(
                writer.current().vectorCount(),
                handle.footprint().unindexedRows(),
                writer.current().segments().size(),
                handle.footprint().bytes(),
                compactor.isSettled(writer)));
    }

    /**
     * How long to hold a put before applying it. It grows from nothing at half a backlog bound to a second at the
     * bound, which slows a bulk load to the pace of indexing long before anything has to be refused.
     */
    public Duration writeDelay() {
        Footprint now = handle.footprint();
        double fullness = Math.max(
                (double) now.unindexedRows() / shared.options().unindexedRows(), (double) now.logs() / MOST_LOGS);
        double pressure = Math.clamp(2 * fullness - 1, 0, 1);
        return Duration.ofNanos((long) (LONGEST_DELAY.toNanos() * pressure * pressure));
    }

    /**
     * Runs the removal of the index's folder with no write under way, and ends all use of the index if it succeeds.
     * Reads that have begun finish, and background work stops and writes no commit.
     */
    public void closeAfter(Runnable removal) {
        handle.closeAfter(removal);
    }

    /** Verifies its files, and tells the listener each step's bytes; the listener sets the pace, and may throw. */
    public void scrub(LongConsumer pace) {
        new IndexScrub(handle, shared.damaged(), pace).run();
    }

    /** Upgrades the index, deletes what a crash left, and starts what is due. A settled index stays closed. */
    void resume() {
        try {
            Commit commit = handle.surveyIfUnopened().orElse(null);
            if (commit == null) {
                handle.updateIfOpen(this::recover);
            } else if (needsWriter(commit)) {
                handle.update(this::recover);
            }
        } catch (SheafException e) {
            if (handle.isStillWanted()) {
                LOG.error(e.getMessage());
            }
        }
    }

    private boolean needsWriter(Commit commit) {
        return commit.needsUpgrade()
                || !commit.logs().isEmpty()
                || !textKeys.building().isEmpty()
                || planner.hasWork(commit.segments(), MergePolicy.Situation.AT_REST)
                || !commit.pending(handle.folder().list()).isEmpty();
    }

    private void recover(IndexWriter writer) {
        shared.disk().toFreeFiles(writer::recover);
    }

    private void opened(IndexWriter writer) {
        textKeys.survey(writer);
        if (!compactor.isSettled(writer)) {
            compactor.wake();
        }
    }

    private void appendPut(IndexWriter writer, Batch batch, long mostVectors) {
        requireBacklogBelow(shared.options().unindexedRows(), MOST_LOGS);
        // Once for the log, and once more for the segment that it is sealed into.
        shared.disk().requireRoom(2 * batch.bytes());
        append(writer, batch, batch.keys().size(), mostVectors);
    }

    private long deleteKeys(IndexWriter writer, List<byte[]> present) {
        if (present.isEmpty()) {
            writer.confirm();
        } else {
            requireBacklogBelow(Long.MAX_VALUE, 2 * MOST_LOGS);
            append(writer, Batch.delete(shape, present), 0, Long.MAX_VALUE);
        }
        return present.size();
    }

    private long deleteMatches(IndexWriter writer, Selection selection) {
        List<LiveSegment> parts = writer.current().parts();
        List<BitSet> rows =
                parts.stream().map(part -> Matches.rows(part, selection)).toList();
        long count = rows.stream().mapToLong(BitSet::cardinality).sum();
        if (count <= MOST_LOGGED_MATCHES) {
            return deleteKeys(writer, Lookups.keysOf(parts, rows));
        }
        handle.markUsed();
        writer.deleteRows(rows);
        compactor.written(writer, 0);
        return count;
    }

    private void append(IndexWriter writer, Batch batch, int added, long mostVectors) {
        handle.markUsed();
        // A log that could hold the whole backlog would stop puts while nothing was being sealed.
        int logRows = Math.min(shared.options().headRows(), shared.options().unindexedRows());
        try {
            writer.append(batch, logRows, survivors -> {
                if (survivors + added > mostVectors
                        && survivors + added > writer.current().vectorCount()) {
                    throw new SheafException(
                            Problem.TOO_MANY_VECTORS,
                            "The index would hold " + Quote.number(survivors + added) + " vectors, and the limit is "
                                    + Quote.number(mostVectors) + ". Delete some, or use another index.");
                }
            });
        } finally {
            compactor.written(writer, added);
        }
    }

    private void requireBacklogBelow(long rows, int logs) {
        Footprint now = handle.footprint();
        if (now.unindexedRows() >= rows || now.logs() > logs) {
            shared.disk().requireRoom(0);
            throw new SheafException(
                    Problem.OVERLOADED,
                    "The index has " + Quote.number(now.unindexedRows()) + " vectors and " + now.logs()
                            + " logs waiting to be indexed, which is its limit. Nothing was written; send the request"
                            + " again shortly." + compactor.lastFailure());
        }
    }
}
