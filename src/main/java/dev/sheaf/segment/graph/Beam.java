package dev.sheaf.segment.graph;

/**
 * How many nodes a walk keeps. It is full with {@code width} matches. Where matches are rare, {@code fewestMatches}
 * are enough once the beam is {@code depth} nodes long, refused ones included.
 */
public record Beam(int width, int fewestMatches, int depth) {

    public static Beam of(int width) {
        return new Beam(width, width, width);
    }

    public boolean isFull(int nodes, int matches) {
        return matches >= width || (matches >= fewestMatches && nodes >= depth);
    }
}
