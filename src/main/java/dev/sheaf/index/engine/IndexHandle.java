package dev.sheaf.index.engine;

import dev.sheaf.error.Problem;
import dev.sheaf.error.SheafException;
import dev.sheaf.index.commit.Commit;
import dev.sheaf.index.commit.FileName;
import dev.sheaf.index.commit.IndexFolder;
import dev.sheaf.index.commit.SegmentInfo;
import dev.sheaf.index.plan.MergePolicy;
import dev.sheaf.index.shared.OpenIndexes;
import dev.sheaf.index.shared.SharedResources;
import dev.sheaf.index.snapshot.DeathJournal;
import dev.sheaf.index.snapshot.Snapshot;
import dev.sheaf.index.snapshot.SnapshotView;
import dev.sheaf.index.write.Footprint;
import dev.sheaf.index.write.IndexWriter;
import dev.sheaf.segment.Shape;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One index's lock, and the files that it opens on demand. The {@link IndexWriter} is handed out only for the length of
 * a call under the lock, so whatever has one may use it. Reads take no lock: they hold a {@link Snapshot}.
 */
final class IndexHandle implements OpenIndexes.Member {
    private static final Logger LOG = LoggerFactory.getLogger(IndexHandle.class);

    private final IndexFolder folder;
    private final Shape shape;
    private final MergePolicy policy;
    private final SharedResources shared;
    private final Consumer<IndexWriter> onOpen;
    private final Delegation delegation;
    private final Predicate<FileName> isSearchedHere;
    private final ReentrantLock lock = new ReentrantLock();
    private final AtomicBoolean reopenDue = new AtomicBoolean();

    private volatile @Nullable IndexWriter writer;
    private volatile Footprint footprint = Footprint.NOTHING;
    private volatile long lastUsed = System.nanoTime();
    private volatile boolean closed;

    IndexHandle(
            IndexFolder folder,
            Shape shape,
            MergePolicy policy,
            SharedResources shared,
            Consumer<IndexWriter> onOpen,
            Delegation delegation) {
        this.delegation = delegation;
        isSearchedHere = delegation::isSearchedHere;
        this.folder = folder;
        this.shape = shape;
        this.policy = policy;
        this.shared = shared;
        this.onOpen = onOpen;
    }

    /** The caller closes it. */
    Snapshot snapshot() {
        markUsed();
        IndexWriter open = writer;
        if (open != null) {
            // A write may retire a snapshot between these two steps; closing the index retires the last for good.
            for (Snapshot snapshot = open.current(); writer == open; snapshot = open.current()) {
                if (snapshot.tryHold()) {
                    return snapshot;
                }
            }
        }
        return write(IndexWriter::holdCurrent);
    }

    /** The same, without opening the index or keeping it open. */
    Optional<Snapshot> snapshotIfOpen() {
        var held = new AtomicReference<Snapshot>();
        updateIfOpen(open -> held.set(open.holdCurrent()));
        return Optional.ofNullable(held.get());
    }

    /** Runs a read on a snapshot. If it meets a bad copy of a segment, it runs once more on a fresh one. */
    <T> T read(Function<Snapshot, T> action) {
        try (Snapshot snapshot = snapshot()) {
            try {
                return action.apply(snapshot);
            } catch (SheafException e) {
                if (e.problem() != Problem.UNREADABLE_FILE || !snapshot.hasStaleFile()) {
                    throw e;
                }
            } finally {
                // Only now, so that the cache fills behind the read and not beside it.
                snapshot.markUsed(isSearchedHere);
            }
        }
        update(IndexWriter::reopenStale);
        try (Snapshot snapshot = snapshot()) {
            return action.apply(snapshot);
        }
    }

    /** The same, with a view of the snapshot for other nodes. */
    <T> T readViewed(BiFunction<Snapshot, SnapshotView, T> action) {
        while (true) {
            Optional<T> result = read(snapshot -> viewOf(snapshot).map(view -> action.apply(snapshot, view)));
            if (result.isPresent()) {
                return result.get();
            }
        }
    }

    /** Empty too if a write comes in between. */
    Optional<SnapshotView> viewIfOpen() {
        return Optional.ofNullable(writer).flatMap(open -> viewOf(open.current()));
    }

    Optional<DeathJournal> journal() {
        return Optional.ofNullable(writer).map(IndexWriter::journal);
    }

    private Optional<SnapshotView> viewOf(Snapshot snapshot) {
        return Optional.ofNullable(writer).map(open -> open.journal().viewOf(snapshot, open::current));
    }

    /** Runs the action under the lock, with the index open. */
    <T> T write(Function<IndexWriter, T> action) {
        return locked(() -> {
            IndexWriter open = open();
            Snapshot before = open.current();
            try {
                return action.apply(open);
            } catch (SheafException e) {
                // An action reads segments before it writes anything, so it can be repeated on a fresh copy.
                if (e.problem() != Problem.UNREADABLE_FILE || !open.current().hasStaleFile()) {
                    throw e;
                }
                open.reopenStale();
                return action.apply(open);
            } finally {
                if (open.isBehind()) {
                    // The last server's final commit arrived late. The request is repeated, and then reads it.
                    closeFiles(Footprint.closed(footprint.bytes(), footprint.largestSegmentBytes()));
                } else if (open.current() != before) {
                    account(open);
                }
            }
        });
    }

    /** The same, for an action with no result. */
    void update(Consumer<IndexWriter> action) {
        write(open -> {
            action.accept(open);
            return true;
        });
    }

    /** The same, but only if the index is open and still wanted. */
    void updateIfOpen(Consumer<IndexWriter> action) {
        locked(() -> {
            if (writer != null && isWanted()) {
                update(action);
            }
            return true;
        });
    }

    /** Keeps seals and merges from a damaged file, so that they go on with the rest. */
    void setAside(FileName name, SheafException finding) {
        locked(() -> {
            if (!closed) {
                shared.damaged().add(folder.pathOf(name), finding);
            }
            updateIfOpen(open -> {
                open.distrust(name);
                account(open);
            });
            return true;
        });
    }

    /** Reads only the newest commit, deletes what it supersedes, and accounts for it. Empty if open or gone. */
    Optional<Commit> surveyIfUnopened() {
        return locked(() -> {
            if (writer != null || !isWanted()) {
                return Optional.empty();
            }
            Commit commit = folder.newestCommit();
            folder.garbageBeforeTakeover(commit).forEach(folder::discard);
            long bytes =
                    commit.segments().stream().mapToLong(SegmentInfo::bytes).sum();
            account(Footprint.closed(bytes, Footprint.largest(commit.segments(), policy)));
            return Optional.of(commit);
        });
    }

    /** Runs the removal of the index's folder with no write under way, and closes the index if it succeeds. */
    void closeAfter(Runnable removal) {
        locked(() -> {
            removal.run();
            closed = true;
            closeFiles(Footprint.NOTHING);
            return true;
        });
    }

    @Override
    public void close() {
        closeAfter(() -> {});
    }

    @Override
    public boolean closeIfUnused() {
        if (lock.isHeldByCurrentThread() || !lock.tryLock()) {
            return false;
        }
        try {
            IndexWriter open = writer;
            if (open != null && open.hasReservations()) {
                return false;
            }
            closeFiles(Footprint.closed(footprint.bytes(), footprint.largestSegmentBytes()));
            return true;
        } finally {
            lock.unlock();
        }
    }

    boolean isWanted() {
        return !closed && !shared.scheduler().isStopping();
    }

    /** Waits for a deletion that is under way, which may be what made a job fail. */
    boolean isStillWanted() {
        return locked(this::isWanted);
    }

    void markUsed() {
        lastUsed = System.nanoTime();
    }

    IndexFolder folder() {
        return folder;
    }

    @Override
    public Footprint footprint() {
        return footprint;
    }

    @Override
    public long lastUsed() {
        return lastUsed;
    }

    private <T> T locked(Supplier<T> action) {
        lock.lock();
        try {
            return action.get();
        } finally {
            lock.unlock();
        }
    }

    private IndexWriter open() {
        if (!isWanted()) {
            throw shared.scheduler().isStopping()
                    ? new SheafException(Problem.OVERLOADED, "The server is stopping. Send the request again later.")
                    : new SheafException(Problem.NO_SUCH_INDEX, "The index has just been deleted.");
        }
        IndexWriter open = writer;
        if (open == null) {
            open = load();
            writer = open;
            account(open);
            shared.openIndexes().opened(this);
            onOpen.accept(open);
        }
        return open;
    }

    private IndexWriter load() {
        try {
            return new IndexWriter(folder, shape, shared.damaged(), this::reopenStale);
        } catch (SheafException e) {
            if (e.problem() != Problem.UNREADABLE_FILE || !folder.storage().isRemote()) {
                throw e;
            }
            // If it was a cached copy that was bad, the cache has dropped it.
            return new IndexWriter(folder, shape, shared.damaged(), this::reopenStale);
        }
    }

    private void reopenStale() {
        // One thread waits for the lock on behalf of all.
        if (reopenDue.compareAndSet(false, true)) {
            try {
                locked(() -> {
                    reopenDue.set(false);
                    updateIfOpen(IndexWriter::reopenStale);
                    return true;
                });
            } catch (SheafException e) {
                LOG.warn("A segment's copy could not be replaced for now. {}", e.getMessage());
            }
        }
    }

    private void closeFiles(Footprint left) {
        IndexWriter open = writer;
        writer = null;
        shared.openIndexes().closed(this);
        if (open != null) {
            open.close();
        }
        account(left);
    }

    private void account(IndexWriter open) {
        account(open.footprint(
                policy.withSegmentsOf(delegation.segmentBytes(open.current().segmentInfos()))));
    }

    private void account(Footprint next) {
        shared.usage().replace(footprint, next);
        footprint = next;
    }
}
