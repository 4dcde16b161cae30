package dev.sheaf.segment.postings;

import java.util.Arrays;

/** A set of terms, as runs of neighbouring indexes. It must not change once it is in use as a key. */
final class TermRuns {
    /** Where each run starts and ends, ascending. */
    private long[] edges = new long[2];

    private int count;

    static TermRuns of(long from, long to) {
        var runs = new TermRuns();
        runs.add(from, to);
        return runs;
    }

    /** Adds the terms from one index up to another, which must not start before the last run does. */
    void add(long from, long to) {
        if (from >= to) {
            return;
        }
        if (count > 0 && from <= to(count - 1)) {
            edges[2 * count - 1] = Math.max(to, to(count - 1));
            return;
        }
        if (2 * count == edges.length) {
            edges = Arrays.copyOf(edges, 2 * edges.length);
        }
        edges[2 * count] = from;
        edges[2 * count + 1] = to;
        count++;
    }

    int count() {
        return count;
    }

    long from(int run) {
        return edges[2 * run];
    }

    long to(int run) {
        return edges[2 * run + 1];
    }

    boolean contains(long term) {
        if (count == 1) {
            // One comparison, and so no branch that a walk could not predict.
            return Long.compareUnsigned(term - edges[0], edges[1] - edges[0]) < 0;
        }
        int found = Arrays.binarySearch(edges, 0, 2 * count, term);
        int edgesUpToIt = found >= 0 ? found + 1 : ~found;
        return edgesUpToIt % 2 == 1;
    }

    long heapBytes() {
        return (long) edges.length * Long.BYTES;
    }

    @Override
    public boolean equals(Object other) {
        return other instanceof TermRuns runs && Arrays.equals(edges, runs.edges);
    }

    @Override
    public int hashCode() {
        return Arrays.hashCode(edges);
    }
}
