package dev.sheaf.filter;

/**
 * Bounds on one filter.
 *
 * @param bytes size as compact JSON
 * @param conditions compared values: a three-item {@code $in} counts three
 * @param depth levels of {@code $and} and {@code $or}
 * @param allowEmpty whether {@code {}} means everything, or is refused
 */
public record FilterLimits(int bytes, int conditions, int depth, boolean allowEmpty) {
    /** No setting can raise the depth past this, since filters are evaluated by recursion. */
    public static final int DEEPEST = 64;
}
