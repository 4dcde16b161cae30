package dev.sheaf.index.engine;

import dev.sheaf.error.SheafException;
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
import dev.sheaf.index.commit.FileName;
import dev.sheaf.index.commit.IndexFolder;
import dev.sheaf.index.plan.JobPlanner;
import dev.sheaf.index.read.HybridSearch;
import dev.sheaf.index.read.Lookups;
import dev.sheaf.index.read.Matches;
import dev.sheaf.index.read.Search;
import dev.sheaf.index.read.SearchableKeys;
import dev.sheaf.index.recall.RecallChecker;
import dev.sheaf.index.recall.RecallMonitor;
import dev.sheaf.index.shared.SharedResources;
import dev.sheaf.index.snapshot.DeathJournal;
import dev.sheaf.index.snapshot.Snapshot;
import dev.sheaf.index.snapshot.SnapshotView;
import dev.sheaf.index.write.IndexWriter;
import dev.sheaf.segment.Projection;
import dev.sheaf.segment.Shape;
import dev.sheaf.segment.VectorRecord;
import dev.sheaf.storage.Storage;
import dev.sheaf.text.TextKey;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import java.util.function.UnaryOperator;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The operations on one index. Arguments are trusted: the catalog checks them. */
public final class Index implements IndexAccess {
    private static final Logger LOG = LoggerFactory.getLogger(Index.class);

    private final SharedResources shared;
    private final IndexHandle handle;
    private final Compactor compactor;
    private final IndexWrites writes;
    private final GroupCommit puts;
    private final RecallMonitor recall;
    private final TextKeys textKeys = new TextKeys();

    Index(
            SharedResources shared,
            IndexFolder folder,
            Shape shape,
            JobPlanner planner,
            RecallChecker checker,
            Delegation delegation) {
        this.shared = shared;
        handle = new IndexHandle(folder, shape, planner.policy(), shared, this::opened, delegation);
        compactor = new Compactor(handle, shared, planner, textKeys, delegation);
        writes = new IndexWrites(shared, shape, handle, compactor, textKeys);
        Storage storage = folder.storage();
        puts = new GroupCommit(
                storage.isRemote()
                        ? GroupCommit.Bounds.forStore(storage.largestSegmentBytes())
                        : GroupCommit.Bounds.FOR_DISK,
                writes::put);
        recall = new RecallMonitor(checker, folder, shape.metric(), new RecallMonitor.OpenIndex() {
            @Override
            public Optional<Snapshot> snapshot() {
                return handle.snapshotIfOpen();
            }

            @Override
            public void write(Runnable action) {
                handle.updateIfOpen(_ -> action.run());
            }
        });
    }

    /** The batch will be applied wholly or not at all. */
    @Override
    public GroupCommit.Put preparePut(List<VectorRecord> vectors, long mostVectors) {
        return puts.prepare(vectors, mostVectors);
    }

    /**
     * Changes the metadata of the records that exist, in one batch, with no other write between the reading and the
     * writing. Returns the keys that were found.
     *
     * @param change may be called twice for a record, and may throw to refuse the whole batch
     */
    @Override
    public Set<String> update(List<String> keys, UnaryOperator<VectorRecord> change, Consumer<VectorRecord> onRead) {
        return writes.update(keys, change, onRead);
    }

    /** Deletes all that is selected or nothing, and returns how many vectors that was. */
    @Override
    public long delete(Selection selection) {
        return writes.delete(selection);
    }

    /** How long, up to a second, to hold a put while indexing catches up. */
    @Override
    public Duration writeDelay() {
        return writes.delay();
    }

    @Override
    public long count(Selection selection) {
        return handle.read(snapshot -> Matches.count(snapshot, selection));
    }

    @Override
    public boolean hasField(String path) {
        return handle.read(snapshot -> snapshot.hasField(path));
    }

    @Override
    public List<VectorRecord> get(List<String> keys, Projection projection, Consumer<VectorRecord> onRead) {
        return handle.read(snapshot -> Lookups.get(snapshot, keys, projection, onRead));
    }

    @Override
    public Page<VectorRecord> list(Listing listing, String prefix) {
        return handle.read(snapshot -> Lookups.list(snapshot, listing, prefix));
    }

    @Override
    public QueryResult query(Query query, Consumer<VectorRecord> onRead) {
        compactor.queried();
        return handle.read(snapshot -> recall.rank(snapshot, query).result(onRead));
    }

    @Override
    public List<TextHit> search(TextQuery query, Consumer<VectorRecord> onRead) {
        compactor.queried();
        return handle.read(snapshot -> {
            List<TextKey> keys = textKeys.searchable().toSearch(query.texts());
            return new HybridSearch(snapshot, query, keys, onRead).run(byVector -> recall.rank(snapshot, byVector));
        });
    }

    /**
     * Takes the stored searchable keys, before any other use of the index.
     *
     * @param onBuilt run now and then, without the index's lock, while no key is being built
     */
    @Override
    public void restoreTextKeys(List<TextKey> keys, List<TextKey> unbuilt, Runnable onBuilt) {
        textKeys.restore(keys, unbuilt, onBuilt);
    }

    /** Runs the storing of new searchable keys with no write under way, then builds what is missing in the background. */
    @Override
    public void replaceTextKeys(List<TextKey> keys, Runnable store) {
        handle.update(writer -> {
            store.run();
            textKeys.replace(writer, keys);
            // Logged batches get a new key when they are sealed.
            writer.freezeLog();
        });
        compactor.wake();
    }

    /** It never blocks. */
    @Override
    public SearchableKeys textKeys() {
        return textKeys.searchable();
    }

    @Override
    public boolean isTextBuilt() {
        return textKeys.building().isEmpty();
    }

    @Override
    public List<MeasuredRecall> measuredRecall() {
        return recall.measured();
    }

    @Override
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
     * Runs the removal of the index's folder with no write under way, and ends all use of the index if it succeeds.
     * Reads that have begun finish, and background work stops and writes no commit.
     */
    @Override
    public void closeAfter(Runnable removal) {
        handle.closeAfter(removal);
    }

    /** Verifies its files, and tells the listener each step's bytes; the listener sets the pace, and may throw. */
    @Override
    public void scrub(LongConsumer pace) {
        new IndexScrub(handle, shared.damaged(), pace).run();
    }

    /** Upgrades the index, deletes what a crash left, and starts what is due. A settled index on a disk stays closed. */
    @Override
    public void resume() {
        try {
            Commit commit = handle.surveyIfUnopened().orElse(null);
            if (commit == null) {
                handle.updateIfOpen(this::recover);
            } else if (needsWriter(commit)) {
                handle.update(this::recover);
            } else if (handle.folder().storage().isRemote()
                    && shared.openIndexes().count() < shared.options().openIndexes() / 2) {
                // That saves its first query a round trip.
                handle.snapshot().close();
            }
        } catch (SheafException e) {
            if (handle.isStillWanted()) {
                LOG.error(e.getMessage());
            }
        }
    }

    /**
     * For a node that has just become the writer. A batch that the last one had on its way is shut out, or taken in for
     * good, before any read.
     */
    public void takeOver() {
        if (!handle.folder().newestCommit().logs().isEmpty()) {
            handle.update(IndexWriter::confirm);
        }
    }

    /** Runs a read that other nodes take part in. */
    public <T> T read(BiFunction<Snapshot, SnapshotView, T> action) {
        return handle.readViewed(action);
    }

    /** The same, but only if the index is open, which this does not keep it. */
    public Optional<SnapshotView> viewIfOpen() {
        return handle.viewIfOpen();
    }

    public Optional<DeathJournal.Deaths> deaths(long journal, FileName file, int from, int to) {
        return handle.journal().flatMap(open -> open.between(journal, file, from, to));
    }

    public Search rank(Snapshot snapshot, Query query) {
        return recall.rank(snapshot, query);
    }

    /** Says that queries go on, which makes builds shorter. */
    public void queried() {
        compactor.queried();
    }

    private boolean needsWriter(Commit commit) {
        return commit.needsUpgrade()
                || !commit.logs().isEmpty()
                || !textKeys.building().isEmpty()
                || compactor.hasWorkAtRest(commit.segments())
                || handle.folder().hasGarbageForTakeover(commit);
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
}
