package dev.sheaf.segment.postings;

/** A condition that every match of a filter passes, of the kind that queries repeat: a field equals one of some values. */
public interface Anchor extends FilterMatches {
    /** Equal for the same condition on the same segment. */
    Object key();

    /** As {@link #words}, but they are kept for the rest of the query. */
    long[] keepWords();

    /** Whether other queries have lately used it too. */
    boolean isRepeated();
}
