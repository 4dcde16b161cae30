package dev.sheaf.segment.postings;

import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;

/**
 * The rows of one segment, alive or not, that pass a filter. Nothing is read until one of three forms is asked for, and
 * all three give the same rows whatever is cached. It is for one thread.
 */
public interface FilterMatches {
    /** Up to this {@link #cost}, marking all rows is no dearer than testing those of a sample and a walk by a column. */
    long CHEAP = 100_000;

    /** About what {@link #words} takes with nothing cached, in the time to mark one row. */
    long cost();

    /** All the rows, as {@link RowBits}. The array may be shared: do not change it. */
    long[] words();

    /** Tests one row. Once the filter or its fields are in common use, getting it costs no more than {@link #CHEAP}. */
    IntPredicate test();

    /** The rows in order, if the postings show quickly that there are at most so many. */
    int @Nullable [] few(int most);

    /** The cheapest, if it has any. */
    default @Nullable Anchor anchor() {
        return null;
    }

    /** Narrows a set to the rows that match, or to those that do not. */
    default void retain(long[] rows, boolean matching) {
        RowBits.retain(rows, words(), matching);
    }
}
