package dev.sheaf.segment.postings;

import java.util.Arrays;

/** One field's postings turned round: the terms of each row. It tests a row against any range in constant time. */
final class Column {
    private static final int NO_TERM = Integer.MIN_VALUE;

    private final long firstTerm;

    /** For each row, a <em>link</em>: {@link #NO_TERM}, its only term's offset, or the complement of a pair's place. */
    private final int[] links;

    /** For rows with several terms: pairs of one term's offset and a link to the rest. */
    private int[] pairs = new int[0];

    private int pairInts;

    Column(TermRows postings, long firstTerm, int rowCount) {
        this.firstTerm = firstTerm;
        links = new int[rowCount];
        Arrays.fill(links, NO_TERM);
        postings.forEachWithTerm((term, row) -> add(Math.toIntExact(term - firstTerm), row));
        pairs = Arrays.copyOf(pairs, pairInts);
    }

    /** The size of a column, taking it that rows have a second term only once all have a first. */
    static long expectedBytes(int rowCount, long postingCount) {
        return Integer.BYTES * (rowCount + 2 * Math.max(0, postingCount - rowCount));
    }

    long bytes() {
        return Integer.BYTES * ((long) links.length + pairs.length);
    }

    boolean hasAny(int row, TermRuns terms) {
        int link = links[row];
        while (link < 0) {
            if (link == NO_TERM) {
                return false;
            }
            if (terms.contains(firstTerm + pairs[~link])) {
                return true;
            }
            link = pairs[~link + 1];
        }
        return terms.contains(firstTerm + link);
    }

    private void add(int offset, int row) {
        if (links[row] == NO_TERM) {
            links[row] = offset;
            return;
        }
        if (pairInts + 2 > pairs.length) {
            pairs = Arrays.copyOf(pairs, pairInts + pairInts / 2 + 1_024);
        }
        pairs[pairInts] = offset;
        pairs[pairInts + 1] = links[row];
        links[row] = ~pairInts;
        pairInts += 2;
    }
}
