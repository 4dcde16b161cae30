package dev.sheaf.segment;

/** Which parts of a vector a read returns beside its key. */
public record Projection(boolean data, boolean metadata) {
    public static final Projection KEYS = new Projection(false, false);
    public static final Projection EVERYTHING = new Projection(true, true);
}
