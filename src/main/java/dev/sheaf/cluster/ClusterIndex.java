package dev.sheaf.cluster;

import dev.sheaf.catalog.Host;
import dev.sheaf.error.Problem;
import dev.sheaf.error.Quote;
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
import dev.sheaf.index.engine.IndexAccess;
import dev.sheaf.index.read.SearchableKeys;
import dev.sheaf.index.read.ShareRead;
import dev.sheaf.segment.Projection;
import dev.sheaf.segment.Shape;
import dev.sheaf.segment.VectorRecord;
import dev.sheaf.text.TextKey;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.LongConsumer;
import java.util.function.ToLongFunction;
import java.util.function.UnaryOperator;

/** One index, as one node serves it. Each operation goes to the node that writes it, and waits while that changes. */
final class ClusterIndex implements IndexAccess {
    private static final Duration FIRST_PAUSE = Duration.ofMillis(5);
    private static final Duration LONGEST_PAUSE = Duration.ofMillis(200);

    /** A segment that a read finds missing has most likely been merged away since the read began. */
    private static final int MOST_UNREADABLE = 3;

    private final NodeContext node;
    private final Host.IndexName name;
    private final String id;
    private final Writer writer;
    private final Holder holder;
    private final Follower follower;
    private final Consumer<ClusterIndex> onClose;

    ClusterIndex(
            NodeContext node,
            Host.IndexName name,
            Path folder,
            Shape shape,
            ToLongFunction<String> permits,
            Consumer<ClusterIndex> onClose) {
        this.node = node;
        this.name = name;
        this.onClose = onClose;
        id = name.id();
        var place = new IndexPlace(id, folder, shape);
        writer = new Writer(node, place, () -> permits.applyAsLong(name.id()));
        holder = new Holder(node, place);
        follower = new Follower(node, id, holder);
    }

    Host.IndexName name() {
        return name;
    }

    Writer writer() {
        return writer;
    }

    Holder holder() {
        return holder;
    }

    /** See {@link Call.Permit}. */
    long permit() {
        return atWriter(new Call.Permit(id));
    }

    @Override
    public PreparedPut preparePut(List<VectorRecord> vectors, long mostVectors) {
        return new PreparedPut() {
            @Override
            public boolean offer() {
                return false;
            }

            @Override
            public void await() {
                atWriter(new Call.Put(id, vectors, mostVectors));
            }
        };
    }

    @Override
    public Set<String> update(List<String> keys, UnaryOperator<VectorRecord> change, Consumer<VectorRecord> onRead) {
        return atWriter(new Call.Update(id, keys, change));
    }

    @Override
    public long delete(Selection selection) {
        return atWriter(new Call.Delete(id, selection));
    }

    /** Only the writer knows, and it says so with each permit. */
    @Override
    public Duration writeDelay() {
        return Duration.ZERO;
    }

    @Override
    public long count(Selection selection) {
        return read(new ShareRead.Count(selection), _ -> {});
    }

    @Override
    public boolean hasField(String path) {
        return read(new ShareRead.HasField(path), _ -> {});
    }

    @Override
    public List<VectorRecord> get(List<String> keys, Projection projection, Consumer<VectorRecord> onRead) {
        return read(new ShareRead.Get(keys, projection), onRead);
    }

    @Override
    public Page<VectorRecord> list(Listing listing, String prefix) {
        return read(new ShareRead.ListPage(listing, prefix), _ -> {});
    }

    @Override
    public QueryResult query(Query query, Consumer<VectorRecord> onRead) {
        return read(new ShareRead.Nearest(query), onRead);
    }

    @Override
    public List<TextHit> search(TextQuery query, Consumer<VectorRecord> onRead) {
        return read(new Reading.Words(query), onRead);
    }

    @Override
    public void restoreTextKeys(List<TextKey> keys, List<TextKey> unbuilt, Runnable onBuilt) {
        writer.whenTextIsBuilt(onBuilt);
        textKeysStored(keys, unbuilt);
    }

    /** The writer takes them up when it sees them in the catalog. */
    @Override
    public void replaceTextKeys(List<TextKey> keys, Runnable store) {
        store.run();
    }

    @Override
    public void textKeysStored(List<TextKey> keys, List<TextKey> unbuilt) {
        writer.setTextKeys(new SearchableKeys(keys, unbuilt));
    }

    @Override
    public SearchableKeys textKeys() {
        return writer.textKeys();
    }

    @Override
    public boolean isTextBuilt() {
        return writer.isTextBuilt();
    }

    @Override
    public List<MeasuredRecall> measuredRecall() {
        return atWriter(new Call.Recall(id));
    }

    @Override
    public IndexStats stats() {
        IndexStats stats = atWriter(new Call.Stats(id));
        boolean settled = stats.settled() && textKeys().building().isEmpty();
        return new IndexStats(
                stats.vectorCount(), stats.unindexedCount(), stats.segmentCount(), stats.bytesOnDisk(), settled);
    }

    @Override
    public void closeAfter(Runnable removal) {
        removal.run();
        writer.markDeleted();
        onClose.accept(this);
        // Either may wait for the store, and the caller holds up the whole catalog.
        node.engine().runAside(() -> {
            writer.handOver();
            holder.close();
        });
    }

    @Override
    public void scrub(LongConsumer pace) {
        writer.current().ifPresent(tenure -> tenure.index().scrub(pace));
    }

    /** The node's upkeep does it, once the node has joined. */
    @Override
    public void resume() {}

    private <R> R read(ShareRead<R> read, Consumer<VectorRecord> onRead) {
        return read(new Reading.Plain<>(read), onRead);
    }

    private <R> R read(Reading<R> reading, Consumer<VectorRecord> onRead) {
        for (int attempt = 1; ; attempt++) {
            try {
                return untilDone(true, owner -> readBy(owner, reading, onRead));
            } catch (SheafException e) {
                if (e.problem() != Problem.UNREADABLE_FILE || attempt == MOST_UNREADABLE) {
                    throw e;
                }
            }
        }
    }

    private <R> R readBy(String owner, Reading<R> reading, Consumer<VectorRecord> onRead) {
        if (owner.equals(node.self())) {
            return writer.run(false, tenure -> tenure.read(reading, onRead));
        }
        return follower.tryRead(owner, reading, onRead).orElseGet(() -> {
            R answer = node.messenger().call(owner, new Call.Read<>(id, reading));
            reading.show(answer, onRead);
            return answer;
        });
    }

    private <R> R atWriter(Call.ToWriter<R> call) {
        return untilDone(
                !(call instanceof Call.Write), owner -> node.messenger().call(owner, call));
    }

    private <R> R untilDone(boolean repeatable, Function<String, R> attempt) {
        long deadline = System.nanoTime() + node.options().patience().toNanos();
        for (long pause = FIRST_PAUSE.toNanos(); ; pause = Math.min(2 * pause, LONGEST_PAUSE.toNanos())) {
            try {
                return attempt.apply(writer.owner());
            } catch (TryAgain e) {
                if (e.isInDoubt() && !repeatable) {
                    throw new SheafException(
                            Problem.STORE_UNAVAILABLE,
                            e.reason() + " The write may or may not have been stored; send it again.");
                }
                if (System.nanoTime() - deadline >= 0 || Thread.currentThread().isInterrupted()) {
                    throw new SheafException(
                            Problem.STORE_UNAVAILABLE,
                            "The cluster cannot serve the index " + Quote.text(name.index()) + " just now. "
                                    + e.reason() + " Retry shortly.");
                }
                LockSupport.parkNanos(pause);
            }
        }
    }
}
