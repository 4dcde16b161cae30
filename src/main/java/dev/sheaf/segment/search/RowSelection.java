package dev.sheaf.segment.search;

import dev.sheaf.filter.Filter;
import dev.sheaf.segment.RowSet;
import dev.sheaf.segment.postings.FilterMatches;
import dev.sheaf.segment.postings.RowBits;
import dev.sheaf.segment.reader.Segment;
import java.util.Arrays;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;

/**
 * The live rows of one segment that a query may return, in the form that costs least to get. Few are listed. Of many,
 * a sample gives the number and a walk tests those that it meets. Only the rest, and scans, need a bit for every row.
 *
 * <p>The form depends on the filter and the segment, never on a cache, so a query that is repeated gets the same hits.
 */
public final class RowSelection {
    /** Sorting up to one row in this many costs less than a bit set over all. */
    private static final int LISTED_ONE_IN = 1_024;

    private static final int SAMPLE = 1_024;

    /** With this many matches in the sample, its standard error is an eighth. With fewer, all are counted. */
    private static final int FEWEST_SAMPLED = 64;

    /** A longer range of rows is searched by the word. */
    private static final int LONGEST_TESTED_RANGE = 256;

    private final int rowCount;
    private final RowSet live;
    private final boolean allLive;
    private @Nullable FilterMatches matches;

    private int count;
    private int @Nullable [] listed;
    private long @Nullable [] words;

    /** Null when every row is selected. */
    private @Nullable IntPredicate test;

    public RowSelection(Segment segment, RowSet live, Filter filter) {
        rowCount = segment.rowCount();
        this.live = live;
        allLive = live.isAll();
        if (live.isEmpty() || filter.equals(Filter.EVERYTHING)) {
            count = live.count();
            test = allLive ? null : live::contains;
            return;
        }
        matches = segment.matches(filter);
        if (!list(matches) && !(segment.hasGraph() && matches.cost() > FilterMatches.CHEAP && sample(matches))) {
            long[] all = words();
            count = RowBits.count(all);
            test = count == rowCount ? null : RowBits.test(all);
        }
    }

    private boolean list(FilterMatches matches) {
        int[] few = matches.few(rowCount / LISTED_ONE_IN);
        if (few == null) {
            return false;
        }
        int[] rows = allLive ? few : Arrays.stream(few).filter(live::contains).toArray();
        listed = rows;
        count = rows.length;
        test = row -> Arrays.binarySearch(rows, row) >= 0;
        return true;
    }

    /** Takes one row from each stretch, since neighbouring rows are alike, and at no fixed step, since keys have patterns. */
    private boolean sample(FilterMatches matches) {
        IntPredicate passes = matches.test();
        IntPredicate selected = allLive ? passes : row -> live.contains(row) && passes.test(row);
        int found = 0;
        for (int i = 0; i < SAMPLE; i++) {
            int withinStretch = (i * i * 0x9E3779B9) >>> 16;
            found += selected.test((int) ((((long) i << 16) + withinStretch) * rowCount / (SAMPLE << 16))) ? 1 : 0;
        }
        count = Math.toIntExact(Math.ceilDiv((long) found * rowCount, SAMPLE));
        test = selected;
        return found >= FEWEST_SAMPLED;
    }

    public boolean isEmpty() {
        return count == 0;
    }

    /** Exact, or for a large share of the segment an estimate. */
    int count() {
        return count;
    }

    boolean isEverything() {
        return test == null;
    }

    boolean contains(int row) {
        return test == null || test.test(row);
    }

    /** Whether it has any row from one up to another. */
    boolean containsAny(int from, int to) {
        boolean byWord = to - from > LONGEST_TESTED_RANGE;
        for (int row = from; row < to; row++) {
            if (byWord && words()[row >>> 6] == 0) {
                row |= Long.SIZE - 1;
            } else if (contains(row)) {
                return true;
            }
        }
        return false;
    }

    /** The rows in order, if they are few. */
    int @Nullable [] listed() {
        return listed;
    }

    /** The rows as {@link RowBits}. The array may be shared: do not change it. */
    long[] words() {
        if (words == null) {
            words = matches == null ? live.words() : allLive ? matches.words() : liveAmong(matches.words());
        }
        return words;
    }

    private long[] liveAmong(long[] rows) {
        long[] both = live.words();
        for (int word = 0; word < both.length; word++) {
            both[word] &= rows[word];
        }
        return both;
    }
}
