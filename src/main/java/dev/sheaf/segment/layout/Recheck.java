package dev.sheaf.segment.layout;

/**
 * Checks a section's blocks anew for a reader that goes through it in order, each block once. It is for decisions that
 * last, such as which row a delete ends: a block that passed its checksum long ago may have gone bad since.
 */
public final class Recheck {
    private final Section section;
    private long checkedUpTo;

    /** The section's items must not straddle blocks. */
    public Recheck(Section section) {
        this.section = section;
    }

    /** The items from one index up to another. No call may start before the last one did. */
    public void cover(long from, long to) {
        for (long index = Math.max(from, checkedUpTo); index < to; index = checkedUpTo) {
            checkedUpTo = section.recheckBlockOf(index);
        }
    }

    public int getInt(long index) {
        cover(index, index + 1);
        return section.getInt(index);
    }
}
