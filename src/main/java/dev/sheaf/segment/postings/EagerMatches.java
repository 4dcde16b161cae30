package dev.sheaf.segment.postings;

import java.util.function.IntPredicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Matches that would cost too much to test row by row, and so are all found at once. */
final class EagerMatches implements FilterMatches {
    private final long cost;
    private final Supplier<long[]> find;

    /** The matches, once a search has tested rows by them: it may go on to scan them. */
    private long @Nullable [] kept;

    EagerMatches(long cost, Supplier<long[]> find) {
        this.cost = cost;
        this.find = find;
    }

    @Override
    public long cost() {
        return cost;
    }

    @Override
    public long[] words() {
        return kept == null ? find.get() : kept;
    }

    @Override
    public IntPredicate test() {
        kept = words();
        return RowBits.test(kept);
    }

    @Override
    public int @Nullable [] few(int most) {
        return null;
    }
}
