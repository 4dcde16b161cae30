package dev.sheaf.segment.search;

import dev.sheaf.segment.RowSet;
import dev.sheaf.segment.text.TermCursor;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Finds a score that enough rows are sure to reach, from the first rows of the strongest terms. Without it, common
 * words would be read in full until the search happened on the rows that have the rare ones.
 */
final class ScoreFloor {
    private static final int SPARE_POSTINGS = 32;

    private ScoreFloor() {}

    /** Takes terms weakest first, and leaves them at their start. Returns 0 if it meets too few rows. */
    static double of(TermScorer[] terms, @Nullable RowSet accepted, int wanted) {
        long[] scored = new long[2 * wanted + SPARE_POSTINGS];
        int count = 0;
        int budget = 8 * scored.length;
        for (int i = terms.length - 1; i >= 0 && count < scored.length; i--) {
            TermCursor cursor = terms[i].cursor;
            int row = cursor.advance(0);
            for (; row != TermCursor.END && count < scored.length && budget > 0; row = cursor.next(), budget--) {
                if (accepted == null || accepted.contains(row)) {
                    scored[count++] = (long) row << Integer.SIZE | Float.floatToRawIntBits(terms[i].score());
                }
            }
            cursor.rewind();
        }
        Arrays.sort(scored, 0, count);
        double[] sums = new double[count];
        int rows = 0;
        for (int i = 0; i < count; i++) {
            rows += i == 0 || scored[i] >>> Integer.SIZE != scored[i - 1] >>> Integer.SIZE ? 1 : 0;
            sums[rows - 1] += Float.intBitsToFloat((int) scored[i]);
        }
        Arrays.sort(sums, 0, rows);
        return rows < wanted ? 0 : sums[rows - wanted];
    }
}
