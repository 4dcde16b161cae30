package dev.sheaf.segment.graph;

/**
 * How many nodes a walk keeps. It is full with {@code width} matches. Where matches are rare, {@code fewestMatches}
 * are enough once the beam is {@code depth} nodes long, refused ones included.
 */
public record Beam(int width, int fewestMatches, int depth) {

    public static Beam of(int width) {
        return new Beam(width, width, width);
    }

    /** For when a share of the rows match, and a beam of {@code depth} would hold their {@code topK} nearest. */
    public static Beam filtered(int topK, int width, int depth, double share) {
        int fewest = Math.max(RecallCurve.NARROWEST, topK);
        return new Beam(width, Math.clamp((int) Math.ceil(depth * share), fewest, width), depth);
    }

    public Beam times(double factor) {
        return new Beam((int) (width * factor), (int) (fewestMatches * factor), (int) (depth * factor));
    }

    public boolean isFull(int nodes, int matches) {
        return matches >= width || (matches >= fewestMatches && nodes >= depth);
    }
}
