package dev.sheaf.segment.layout;

import java.util.function.LongPredicate;

/** Binary search over anything that is addressed by number. */
public final class Bisect {
    private Bisect() {}

    /** The first index that passes a test which, once passed, stays passed; {@code to} when none does. */
    public static long first(long from, long to, LongPredicate passes) {
        long low = from;
        long high = to;
        while (low < high) {
            long middle = (low + high) >>> 1;
            if (passes.test(middle)) {
                high = middle;
            } else {
                low = middle + 1;
            }
        }
        return low;
    }
}
