package dev.sheaf.index.engine;

import dev.sheaf.index.IndexStats;
import dev.sheaf.index.Listing;
import dev.sheaf.index.MeasuredRecall;
import dev.sheaf.index.Page;
import dev.sheaf.index.Query;
import dev.sheaf.index.QueryResult;
import dev.sheaf.index.Selection;
import dev.sheaf.index.TextHit;
import dev.sheaf.index.TextQuery;
import dev.sheaf.index.read.SearchableKeys;
import dev.sheaf.segment.Projection;
import dev.sheaf.segment.VectorRecord;
import dev.sheaf.text.TextKey;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import java.util.function.UnaryOperator;

/** What the catalog asks of an index, whether this process writes it or another node does. {@link Index} has the details. */
public interface IndexAccess {
    /** A put that has been checked, and not yet stored. */
    interface PreparedPut {
        /** Lets a running write take it along. It never blocks. If it returns true, {@link #await} must follow. */
        boolean offer();

        /** Returns once it is durable and visible. */
        void await();
    }

    PreparedPut preparePut(List<VectorRecord> vectors, long mostVectors);

    /** The change must be a record, so that it can be sent to another node. */
    Set<String> update(List<String> keys, UnaryOperator<VectorRecord> change, Consumer<VectorRecord> onRead);

    long delete(Selection selection);

    Duration writeDelay();

    long count(Selection selection);

    boolean hasField(String path);

    List<VectorRecord> get(List<String> keys, Projection projection, Consumer<VectorRecord> onRead);

    Page<VectorRecord> list(Listing listing, String prefix);

    QueryResult query(Query query, Consumer<VectorRecord> onRead);

    List<TextHit> search(TextQuery query, Consumer<VectorRecord> onRead);

    void restoreTextKeys(List<TextKey> keys, List<TextKey> unbuilt, Runnable onBuilt);

    void replaceTextKeys(List<TextKey> keys, Runnable store);

    /** Tells it what the descriptor now holds, for one that does not find out from its own segments. */
    default void textKeysStored(List<TextKey> keys, List<TextKey> unbuilt) {}

    SearchableKeys textKeys();

    /** Whether this process knows that every live row has every searchable key indexed. */
    boolean isTextBuilt();

    List<MeasuredRecall> measuredRecall();

    IndexStats stats();

    void closeAfter(Runnable removal);

    void scrub(LongConsumer pace);

    void resume();
}
