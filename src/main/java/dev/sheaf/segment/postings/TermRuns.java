package dev.sheaf.segment.postings;

/** Receives runs of neighbouring terms. */
interface TermRuns {
    /** The terms from one index up to another. */
    void add(long from, long to);
}
