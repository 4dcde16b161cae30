package dev.sheaf.segment.postings;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One segment's share of what the process keeps to speed filters up: the rows of conditions that repeat, and the
 * columns of fields whose conditions are costly and vary. A segment never changes, so neither goes stale.
 */
final class FilterCache {
    private static final long HEAP = Runtime.getRuntime().maxMemory();
    private static final BoundedCache<RowsKey, long[]> ROWS = new BoundedCache<>(HEAP / 32, System::nanoTime);
    private static final BoundedCache<ColumnKey, Column> COLUMNS = new BoundedCache<>(HEAP / 16, System::nanoTime);

    /** Hashes of recent conditions, in a prime number of slots. A race at worst caches a set early or late. */
    private static final int[] SEEN = new int[4_093];

    /** Rows that cost less than this to read are not worth keeping. */
    private static final long LEAST_KEPT_COST = 2_048;

    /** A column is built once marking rows has cost this many times what reading the whole field does. */
    private static final int READS_PER_COLUMN = 16;

    private record RowsKey(FilterCache segment, TermRuns terms) {}

    private record ColumnKey(FilterCache segment, long firstTerm) {}

    /** By a field's first term, the cost that its column would have saved. */
    private final Map<Long, AtomicLong> wasted = new ConcurrentHashMap<>();

    Object keyOf(TermRuns terms) {
        return new RowsKey(this, terms);
    }

    boolean hasRows(TermRuns terms) {
        return ROWS.get(new RowsKey(this, terms)) != null;
    }

    /** The rows of the terms, which are kept from the second time that they are marked. */
    long[] rows(TermRuns terms, long cost, Supplier<long[]> mark) {
        if (cost < LEAST_KEPT_COST) {
            return mark.get();
        }
        var key = new RowsKey(this, terms);
        long[] words = ROWS.get(key);
        if (words == null) {
            words = mark.get();
            int hash = key.hashCode();
            int slot = Math.floorMod(hash, SEEN.length);
            if (SEEN[slot] == hash) {
                ROWS.offer(key, words, (long) words.length * Long.BYTES + terms.heapBytes());
            }
            SEEN[slot] = hash;
        }
        return words;
    }

    /** The column of the terms from one index up to another. Without one, the caller is about to spend {@code cost}. */
    @Nullable
    Column column(Postings postings, int rowCount, long from, long to, long cost) {
        var key = new ColumnKey(this, from);
        Column column = COLUMNS.get(key);
        if (column != null) {
            return column;
        }
        AtomicLong waste = wasted.computeIfAbsent(from, _ -> new AtomicLong());
        long soFar = waste.addAndGet(cost);
        TermRows field = postings.rows(from, to);
        // Only the thread that resets the count builds.
        if (soFar < READS_PER_COLUMN * Math.max(rowCount, field.cost())
                || !waste.compareAndSet(soFar, 0)
                || !COLUMNS.makeRoom(Column.expectedBytes(rowCount, field.count()))) {
            return null;
        }
        column = new Column(field, from, rowCount);
        COLUMNS.offer(key, column, column.bytes());
        return column;
    }
}
