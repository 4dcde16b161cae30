package dev.sheaf.segment.search;

import dev.sheaf.segment.RowSet;
import dev.sheaf.segment.text.TermCursor;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Offers a segment's best rows for some terms, by block-max MaxScore. In each window of rows, the terms whose best
 * scores together cannot reach the top are <em>optional</em>, and the rest <em>essential</em>. Only the rows of
 * essential terms are candidates. Optional terms are added to those that can still get in.
 *
 * <p>Scores are floats summed in doubles, so the order of summing does not change a row's total.
 */
final class MaxScore {
    /** Windows start small, since the first ones set the threshold. */
    private static final int FIRST_WINDOW = 512;

    private static final int LARGEST_WINDOW = 8_192;

    /** Keeps rounding in a bound from ruling out a row that ties with the threshold. */
    private static final double SLACK = 1 - 1e-5;

    /** About how many postings can be read in the time that it takes to look one up. */
    private static final int POSTINGS_PER_LOOKUP = 3;

    /** Accepted rows are few if looking every term up for each is this much cheaper than reading all postings. */
    private static final int FEW_ROWS_MARGIN = 5;

    /** One thread's space. Between windows, the sums and their marks are all zero. */
    private static final class Scratch {
        final double[] sums = new double[LARGEST_WINDOW];
        final long[] marks = new long[LARGEST_WINDOW / Long.SIZE];
        final int[] rows = new int[LARGEST_WINDOW];
        final double[] scores = new double[LARGEST_WINDOW];
    }

    private static final ThreadLocal<Scratch> SCRATCH = ThreadLocal.withInitial(Scratch::new);

    /** Weakest first. */
    private final TermScorer[] terms;

    /** Null for all. */
    private final @Nullable RowSet accepted;

    /** The accepted rows, if they are so few that they make better candidates than any term's. */
    private final @Nullable RowSet few;

    private final int rowCount;
    private final int source;
    private final TopK top;
    private final Scratch scratch = SCRATCH.get();
    private final float[] bounds;
    private final int[] optional;
    private double floor;
    private int candidates;

    /** Takes the rows that may be offered. */
    MaxScore(List<TermScorer> scorers, RowSet rows, int source, TopK top) {
        accepted = rows.isAll() ? null : rows;
        rowCount = rows.rowCount();
        this.source = source;
        this.top = top;
        terms = scorers.toArray(TermScorer[]::new);
        Arrays.sort(terms, Comparator.comparingDouble(TermScorer::bound));
        bounds = new float[terms.length];
        optional = new int[terms.length];
        long postings = 0;
        for (TermScorer term : terms) {
            postings += term.cursor.rowCount();
        }
        few = (long) rows.count() * terms.length * POSTINGS_PER_LOOKUP * FEW_ROWS_MARGIN < postings ? accepted : null;
    }

    void search() {
        try {
            if (rowCount > FIRST_WINDOW && few == null && top.bound() == Double.POSITIVE_INFINITY) {
                floor = ScoreFloor.of(terms, accepted, top.wanted());
            }
            for (int from = 0, window = FIRST_WINDOW; from < rowCount; window = Math.min(2 * window, LARGEST_WINDOW)) {
                int to = Math.min(rowCount, from + window);
                searchWindow(from, to);
                from = to;
            }
        } catch (RuntimeException | Error e) {
            // Damage met halfway through a window would leave sums behind for the thread's next query.
            SCRATCH.remove();
            throw e;
        }
    }

    private double threshold() {
        return Math.max(floor, -top.bound()) * SLACK;
    }

    /** Bounds each term's scores in the window, and returns the sum. */
    private double enterWindow(int from, int to) {
        double total = 0;
        for (int i = 0; i < terms.length; i++) {
            bounds[i] = terms[i].enterWindow(from, to);
            total += bounds[i];
        }
        return total;
    }

    private void searchWindow(int from, int to) {
        double total = enterWindow(from, to);
        double threshold = threshold();
        if (total == 0 || total < threshold) {
            return;
        }
        int optionalCount = 0;
        double optionalBound = 0;
        int summed = 0;
        for (int i = 0; i < terms.length; i++) {
            if (bounds[i] == 0) {
                continue;
            }
            if (few != null || optionalBound + bounds[i] < threshold) {
                optional[optionalCount++] = i;
                optionalBound += bounds[i];
            } else {
                summed += sum(terms[i], from, to, threshold - (total - bounds[i]));
            }
        }
        while (optionalCount > 0 && isCheaperToRead(terms[optional[optionalCount - 1]], to - from, summed)) {
            int term = optional[--optionalCount];
            optionalBound -= bounds[term];
            addToSums(terms[term], from, to);
            // Each further term has fewer rows to help.
            summed /= 2;
        }
        if (few != null) {
            takeRows(few, from, to);
        } else {
            takeSums(from, to, threshold - optionalBound);
        }
        while (optionalCount > 0 && candidates > 0) {
            int term = optional[--optionalCount];
            optionalBound -= bounds[term];
            lookUp(terms[term], threshold - optionalBound);
        }
        offerCandidates();
    }

    private void offerCandidates() {
        for (int i = 0; i < candidates; i++) {
            if (scratch.scores[i] > 0) {
                top.offer(-(float) scratch.scores[i], source, scratch.rows[i]);
            }
        }
    }

    /**
     * Adds an essential term's scores to the sums, but for the blocks in which no row scores what it would need.
     * Returns how many it added.
     */
    private int sum(TermScorer term, int from, int to, double needed) {
        int summed = 0;
        TermCursor cursor = term.cursor;
        double[] sums = scratch.sums;
        long[] marks = scratch.marks;
        for (int row = cursor.row(); row < to; ) {
            int end = Math.min(to, cursor.blockLastRow() + 1);
            if (term.blockBound() < needed) {
                row = cursor.advance(end);
                continue;
            }
            for (; row < end; row = cursor.next()) {
                if (accepted == null || accepted.contains(row)) {
                    int slot = row - from;
                    sums[slot] += term.score();
                    marks[slot >>> 6] |= 1L << slot;
                    summed++;
                }
            }
        }
        return summed;
    }

    private boolean isCheaperToRead(TermScorer term, int window, int lookups) {
        return (long) term.cursor.rowCount() * window < (long) lookups * POSTINGS_PER_LOOKUP * rowCount;
    }

    /** Adds an optional term's scores to the rows that have a sum. */
    private void addToSums(TermScorer term, int from, int to) {
        TermCursor cursor = term.cursor;
        long[] marks = scratch.marks;
        for (int row = cursor.row(); row < to; row = cursor.next()) {
            int slot = row - from;
            if ((marks[slot >>> 6] & 1L << slot) != 0) {
                scratch.sums[slot] += term.score();
            }
        }
    }

    /** Makes candidates of the rows whose sums are large enough, and clears the sums. */
    private void takeSums(int from, int to, double needed) {
        double[] sums = scratch.sums;
        long[] marks = scratch.marks;
        int count = 0;
        for (int word = 0, words = Math.ceilDiv(to - from, Long.SIZE); word < words; word++) {
            for (long bits = marks[word]; bits != 0; bits &= bits - 1) {
                int slot = word * Long.SIZE + Long.numberOfTrailingZeros(bits);
                scratch.rows[count] = from + slot;
                scratch.scores[count] = sums[slot];
                count += sums[slot] >= needed ? 1 : 0;
                sums[slot] = 0;
            }
            marks[word] = 0;
        }
        candidates = count;
    }

    private void takeRows(RowSet rows, int from, int to) {
        candidates = 0;
        for (int row = rows.next(from); row >= 0 && row < to; row = rows.next(row + 1)) {
            scratch.rows[candidates] = row;
            scratch.scores[candidates++] = 0;
        }
    }

    /** Adds an optional term's scores to the candidates', and keeps those that then have what they need. */
    private void lookUp(TermScorer term, double needed) {
        int[] rows = scratch.rows;
        double[] scores = scratch.scores;
        int kept = 0;
        for (int i = 0; i < candidates; i++) {
            double score = scores[i] + term.scoreOf(rows[i]);
            rows[kept] = rows[i];
            scores[kept] = score;
            kept += score >= needed ? 1 : 0;
        }
        candidates = kept;
    }
}
