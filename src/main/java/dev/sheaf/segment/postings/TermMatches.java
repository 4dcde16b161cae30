package dev.sheaf.segment.postings;

import java.nio.IntBuffer;
import java.util.Arrays;
import java.util.function.IntConsumer;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;

/** The rows that hold any of some terms of one field: from the postings, a cached set, or the field's column. */
final class TermMatches implements Anchor {
    /** Testing a row by its column takes as long as marking this many. */
    private static final int MARKS_PER_TEST = 32;

    private final Postings postings;
    private final int rowCount;
    private final long cheap;
    private final Terms field;
    private final TermRuns runs;
    private final TermRows[] rowsOfRun;
    private final long readCost;
    private final boolean byValue;

    /** The matches, once a search has tested rows by them: it may go on to scan them. */
    private long @Nullable [] kept;

    /** @param byValue whether the terms are values that the filter names, and not a range, which mostly moves */
    TermMatches(FilterMatcher segment, Terms field, TermRuns runs, boolean byValue) {
        this.byValue = byValue;
        postings = segment.postings();
        rowCount = segment.rowCount();
        cheap = segment.cheap();
        this.field = field;
        this.runs = runs;
        rowsOfRun = new TermRows[runs.count()];
        long cost = 0;
        for (int run = 0; run < rowsOfRun.length; run++) {
            rowsOfRun[run] = postings.rows(runs.from(run), runs.to(run));
            cost += rowsOfRun[run].cost();
        }
        readCost = cost;
    }

    boolean isEmpty() {
        return runs.count() == 0;
    }

    @Override
    public @Nullable Anchor anchor() {
        return byValue ? this : null;
    }

    @Override
    public Object key() {
        return postings.cache().keyOf(runs);
    }

    @Override
    public boolean isRepeated() {
        return postings.cache().hasRows(runs);
    }

    @Override
    public long cost() {
        return readCost + RowBits.words(rowCount);
    }

    @Override
    public long[] words() {
        return kept != null ? kept : postings.cache().rows(runs, readCost, this::mark);
    }

    @Override
    public long[] keepWords() {
        kept = words();
        return kept;
    }

    @Override
    public IntPredicate test() {
        if (cost() > cheap) {
            int[] rows = few(Long.SIZE);
            if (rows != null) {
                return row -> Arrays.binarySearch(rows, row) >= 0;
            }
            IntPredicate byColumn = byColumn();
            if (byColumn != null) {
                return byColumn;
            }
        }
        return RowBits.test(keepWords());
    }

    @Override
    public int @Nullable [] few(int most) {
        if (readCost > most) {
            return null;
        }
        // A small bitmap can hold long runs of rows.
        long count = 0;
        for (TermRows each : rowsOfRun) {
            count += each.count();
        }
        if (count > most) {
            return null;
        }
        IntBuffer rows = IntBuffer.allocate((int) count);
        IntConsumer add = rows::put;
        for (TermRows each : rowsOfRun) {
            each.forEach(add);
        }
        return sortedDistinct(rows.array());
    }

    @Override
    public void retain(long[] rows, boolean matching) {
        boolean testsAreFewer = readCost > cheap && (long) MARKS_PER_TEST * RowBits.count(rows) < readCost;
        IntPredicate byColumn = testsAreFewer ? byColumn() : null;
        if (byColumn == null) {
            RowBits.retain(rows, words(), matching);
        } else {
            RowBits.retain(rows, byColumn, matching);
        }
    }

    /** Sorts the rows in place. */
    static int[] sortedDistinct(int[] rows) {
        Arrays.sort(rows);
        int count = 0;
        for (int row : rows) {
            if (count == 0 || rows[count - 1] != row) {
                rows[count++] = row;
            }
        }
        return Arrays.copyOf(rows, count);
    }

    /** Null if the rows are cached, since a bit is quicker to test, or if the field has no column yet. */
    private @Nullable IntPredicate byColumn() {
        if (kept != null || postings.cache().hasRows(runs)) {
            return null;
        }
        // Dates have a column of their own, so that a row with one date has one term in each.
        long firstDate = postings.terms().ceiling(field.firstDate());
        boolean dates = runs.from(0) >= firstDate;
        long from = dates ? firstDate : postings.terms().ceiling(field.array());
        long to = dates ? postings.terms().ceiling(field.endOfDates()) : firstDate;
        Column column = postings.cache().column(postings, rowCount, from, to, readCost);
        return column == null ? null : row -> column.hasAny(row, runs);
    }

    private long[] mark() {
        long[] words = new long[RowBits.words(rowCount)];
        for (TermRows each : rowsOfRun) {
            each.mark(words);
        }
        return words;
    }
}
