package dev.sheaf.segment.graph;

/**
 * Ends a walk when the last node of its beam is a given multiple as far as the {@code topK}-th match. Where distances
 * grow slowly, as they do around a query that is unlike the stored vectors, the beam grows with them.
 *
 * @param fewest no shorter beam will do
 * @param most a beam this long is enough, whatever its distances
 * @param ratio the multiple, between gaps
 * @param deepRatio the same for a beam that is full by its {@link Beam#depth}
 */
public record StoppingRule(int topK, Beam fewest, Beam most, float ratio, float deepRatio) {
    /** How many times as wide as the plain beam of the same recall a walk may grow. */
    public static final int MOST_GROWTH = 8;

    /** The share of a scan's cost up to which a beam may grow. The way there takes some of the rest. */
    public static final double SHARE_OF_SCAN = 0.75;

    /** The shortest beam, for the plain one of the same recall. */
    public static int shortest(int topK, int width) {
        return Math.max(RecallCurve.NARROWEST, topK + (width - topK) / 3);
    }

    public boolean isMet(int nodes, int matches, float lastGap, float gapOfTopK) {
        return (matches >= fewest.width() && lastGap >= ratio * gapOfTopK)
                || (matches >= fewest.fewestMatches() && nodes >= fewest.depth() && lastGap >= deepRatio * gapOfTopK);
    }
}
