package dev.sheaf.segment.search;

import dev.sheaf.filter.Filter;
import dev.sheaf.segment.RowSet;
import dev.sheaf.segment.codes.Sketches;
import dev.sheaf.segment.postings.Anchor;
import dev.sheaf.segment.postings.FilterMatches;
import dev.sheaf.segment.postings.RowBits;
import dev.sheaf.segment.reader.Segment;
import java.util.Arrays;
import java.util.function.IntPredicate;
import java.util.function.IntUnaryOperator;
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

    private static final int SAMPLE_OF_ANCHOR = 256;

    /** An anchor with fewer rows is quick to scan as it is, and one with a greater share nearly fills its blocks. */
    private static final int FEWEST_ANCHORED = 1_024;

    private static final int ANCHORED_ONE_IN = 4;

    /** A longer range of rows is searched by the word. */
    private static final int LONGEST_TESTED_RANGE = 256;

    private final int rowCount;
    private final RowSet live;
    private @Nullable FilterMatches matches;

    private int count;
    private int @Nullable [] listed;
    private long @Nullable [] words;

    private @Nullable Anchor anchor;
    private int anchorCount;

    /** Null when every row is selected. */
    private @Nullable IntPredicate test;

    public RowSelection(Segment segment, RowSet live, Filter filter) {
        rowCount = segment.rowCount();
        this.live = live;
        if (live.isEmpty() || filter.equals(Filter.EVERYTHING)) {
            count = live.count();
            test = live.isAll() ? null : live::contains;
            return;
        }
        matches = segment.matches(filter);
        boolean isKnown = list(matches)
                || (segment.hasGraph() && matches.cost() > FilterMatches.CHEAP && sample(matches))
                || (segment.hasGraph() && sampleAnchor(matches));
        if (!isKnown) {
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
        int[] rows =
                live.isAll() ? few : Arrays.stream(few).filter(live::contains).toArray();
        listed = rows;
        count = rows.length;
        test = row -> Arrays.binarySearch(rows, row) >= 0;
        return true;
    }

    private boolean sample(FilterMatches matches) {
        boolean isKnown = estimate(matches, rowCount, row -> row, SAMPLE);
        if (isKnown && matches.equals(matches.anchor()) && live.count() > rowCount / 2) {
            anchorAt(matches.anchor(), (int) ((long) count * rowCount / live.count()));
        }
        return isKnown;
    }

    /** Where the matches are a fair share of an anchor's rows, a sample of those counts them. */
    private boolean sampleAnchor(FilterMatches matches) {
        Anchor candidate = matches.anchor();
        if (candidate == null) {
            return false;
        }
        PackedSketches packed = PackedSketches.cached(candidate);
        long[] bits = packed == null ? candidate.keepWords() : new long[0];
        int size = packed == null ? RowBits.count(bits) : packed.rows().length;
        if (!suitsAnchor(size)) {
            return false;
        }
        if (matches.equals(candidate) && live.isAll()) {
            count = size;
            test = matches.test();
        } else {
            int[] rows = packed == null ? RowBits.toArray(bits, size) : packed.rows();
            if (!estimate(matches, size, place -> rows[place], SAMPLE_OF_ANCHOR)) {
                return false;
            }
        }
        anchorAt(candidate, size);
        return true;
    }

    private void anchorAt(@Nullable Anchor candidate, int size) {
        if (suitsAnchor(size)) {
            anchor = candidate;
            anchorCount = size;
        }
    }

    private boolean suitsAnchor(int size) {
        return size >= FEWEST_ANCHORED && size <= rowCount / ANCHORED_ONE_IN;
    }

    /**
     * Takes one of so many rows from each stretch, since neighbouring rows are alike, and at no fixed step, since keys have
     * patterns. Returns whether enough of them match.
     */
    private boolean estimate(FilterMatches matches, int size, IntUnaryOperator rows, int sample) {
        IntPredicate passes = matches.test();
        IntPredicate selected = live.isAll() ? passes : row -> live.contains(row) && passes.test(row);
        int found = 0;
        for (int i = 0; i < sample; i++) {
            int withinStretch = (i * i * 0x9E3779B9) >>> 16;
            int place = (int) ((((long) i << 16) + withinStretch) * size / (sample << 16));
            found += selected.test(rows.applyAsInt(place)) ? 1 : 0;
        }
        count = Math.toIntExact(Math.ceilDiv((long) found * size, sample));
        test = selected;
        return found >= FEWEST_SAMPLED;
    }

    /** What scanning the rows should cost, in a walk's expansions. An anchor's sketches are taken to be packed. */
    int scanCost() {
        return Scan.cost(count, anchor == null ? rowCount : anchorCount);
    }

    /** Sketches that include those of all the rows, if a copy of them is worth having. */
    @Nullable
    PackedSketches packed(Sketches sketches) {
        Anchor known = anchor;
        return known == null ? null : PackedSketches.of(known, anchorCount, () -> rowsOf(known), sketches);
    }

    /** Tells which of the {@link #packed} rows are selected. They all pass the anchor, so that is not tested again. */
    IntPredicate testAmongPacked() {
        return anchor != null && anchor.equals(matches) ? live::contains : this::contains;
    }

    private static int[] rowsOf(Anchor anchor) {
        long[] bits = anchor.keepWords();
        return RowBits.toArray(bits, RowBits.count(bits));
    }

    public boolean isEmpty() {
        return count == 0;
    }

    /** Exact, or for a large share of the segment or of an anchor an estimate. */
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
            words = matches == null ? live.words() : live.isAll() ? matches.words() : liveAmong(matches.words());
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
