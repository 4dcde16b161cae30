package dev.sheaf.cluster;

import dev.sheaf.error.SheafException;
import dev.sheaf.index.commit.IndexFolder;
import dev.sheaf.index.engine.Index;
import dev.sheaf.index.read.SearchableKeys;
import dev.sheaf.index.read.Share;
import dev.sheaf.index.read.ShareRead;
import dev.sheaf.index.snapshot.Snapshot;
import dev.sheaf.index.snapshot.SnapshotView;
import dev.sheaf.segment.VectorRecord;
import dev.sheaf.storage.remote.Claim;
import dev.sheaf.storage.remote.RemoteStorage;
import dev.sheaf.text.TextKey;
import java.time.Duration;
import java.util.List;
import java.util.OptionalLong;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import java.util.function.Supplier;

/** One turn of one node as an index's writer, from its claim to its end. Nothing in it outlives the claim. */
final class Tenure {
    /** What a writer that crashed, or a node that built for it, still had on its way has arrived by then. */
    private static final Duration LATE_ARRIVALS = Duration.ofSeconds(30);

    private final NodeContext node;
    private final IndexPlace place;
    private final LongSupplier permits;
    private final Claim claim;
    private final RemoteStorage storage;
    private final Spread spread;
    private final Index index;
    private volatile boolean tookOver;
    private volatile boolean resumed;
    private volatile boolean ended;
    private volatile OptionalLong relistAt = OptionalLong.empty();

    Tenure(NodeContext node, IndexPlace place, SearchableKeys textKeys, Runnable onTextBuilt, LongSupplier permits) {
        this.node = node;
        this.place = place;
        this.permits = permits;
        claim = node.store().claim(place.folder(), node.members().rank());
        storage = node.store().storageUnder(claim, place.folder());
        spread = new Spread(node, place.id(), () -> Holder.cachedIn(storage, place), this::expectLateArrivals);
        index = node.engine().index(new IndexFolder(storage, place.folder()), place.shape(), spread);
        index.restoreTextKeys(textKeys.all(), textKeys.building(), onTextBuilt);
        if (claim.followsCrash()) {
            expectLateArrivals();
        }
    }

    Index index() {
        return index;
    }

    boolean isOver() {
        return ended || claim.isOver();
    }

    boolean isLostAndOpen() {
        return !ended && claim.isOver();
    }

    boolean isResumed() {
        return resumed;
    }

    String successor() {
        return claim.successor();
    }

    /** Call it before each operation. It changes no vector. */
    void prepare(Supplier<List<TextKey>> textKeys, boolean toWrite) {
        if (toWrite) {
            claim.awaitWritable();
        }
        claim.requireLease();
        if (!tookOver) {
            index.takeOver();
            tookOver = true;
        }
        if (!index.textKeys().all().equals(textKeys.get())) {
            // Or a thread that was held up could put back an earlier list.
            synchronized (this) {
                index.replaceTextKeys(textKeys.get(), () -> {});
            }
        }
    }

    void resume() {
        if (!resumed) {
            resumed = true;
            index.resume();
        }
    }

    long permit() {
        long nanos = permits.getAsLong();
        return nanos < 0 ? nanos : Math.max(nanos, index.writeDelay().toNanos());
    }

    <R> R read(Reading<R> reading, Consumer<VectorRecord> onRead) {
        if (reading.isQuery()) {
            index.queried();
        }
        return index.read((snapshot, view) -> {
            Layout layout = spread.layoutOf(view, index.textKeys());
            if (layout.shares().isEmpty()) {
                return over(layout, snapshot, reading, onRead);
            }
            try (Snapshot own = snapshot.only(layout.localTo(node.self()).names()::contains)) {
                return over(layout, own, reading, onRead);
            }
        });
    }

    <R> R readShareIfCurrent(long tag, ShareRead<R> read) {
        if (read instanceof ShareRead.Nearest) {
            index.queried();
        }
        return index.read((snapshot, view) -> {
            Layout layout = spread.layoutOf(view, index.textKeys());
            SnapshotView share = layout.shares().get(node.self());
            if (layout.tag() != tag || share == null) {
                throw new TryAgain("The index has changed.");
            }
            try (Snapshot own = snapshot.only(share.names()::contains)) {
                return read.from(shareOf(own, new ReadBound()));
            }
        });
    }

    private <R> R over(Layout layout, Snapshot own, Reading<R> reading, Consumer<VectorRecord> onRead) {
        return reading.over(new Scatter(node, place.id(), node.self(), layout, shareOf(own, onRead), true));
    }

    private Share shareOf(Snapshot own, Consumer<VectorRecord> onRead) {
        return new Share(own, query -> index.rank(own, query), onRead);
    }

    Layout layout(boolean forQuery) {
        if (forQuery) {
            index.queried();
        }
        return index.read((_, view) -> spread.layoutOf(view, index.textKeys()));
    }

    /** Moves segments between caches, and deletes what has arrived too late. */
    void upkeep() {
        spread.reconcile(index::viewIfOpen);
        OptionalLong due = relistAt;
        if (due.isPresent() && System.nanoTime() - due.getAsLong() >= 0) {
            storage.relist(place.folder());
            relistAt = OptionalLong.empty();
            index.resume();
        }
    }

    /** Waits for the write that is under way. */
    void end(boolean release) {
        ended = true;
        index.closeAfter(() -> {});
        try {
            if (release) {
                claim.release();
            }
        } catch (SheafException _) {
            // The next writer waits out the lease instead.
        }
    }

    private void expectLateArrivals() {
        relistAt = OptionalLong.of(System.nanoTime() + LATE_ARRIVALS.toNanos());
    }
}
