package dev.sheaf.segment;

import io.github.jbellis.jvector.graph.similarity.BuildScoreProvider;
import io.github.jbellis.jvector.graph.similarity.DefaultSearchScoreProvider;
import io.github.jbellis.jvector.graph.similarity.ScoreFunction;
import io.github.jbellis.jvector.graph.similarity.SearchScoreProvider;
import io.github.jbellis.jvector.vector.types.VectorFloat;
import java.lang.foreign.Arena;

/**
 * Scores nodes for JVector's builder from their codes. A score is the inverse of the gap in the segment's own units:
 * unlike JVector's 1 / (1 + gap), it ranks as well at any scale.
 */
final class BuildScores implements BuildScoreProvider {
    /** Keeps the score of a gap of zero finite. */
    private static final float LEAST_GAP = 1e-30f;

    /** A pair's estimate is used when it is at least this many times its error. */
    private static final float PAIR_DEVIATIONS = 8;

    /** Vamana's alpha on squared distances: an edge is pruned when a kept one is nearer to its end by this factor. */
    private static final float ALPHA = Float.parseFloat(System.getProperty("alpha", "1.05"));

    private final LiveRows rows;
    private final Nodes nodes;
    private final Codes codes;
    private final float coarseBelow;

    BuildScores(LiveRows rows, Nodes nodes, Arena arena, Crew crew) {
        this.rows = rows;
        this.nodes = nodes;
        codes = Codes.encode(arena, rows.shape().dimension(), nodes.count(), node -> rows.target(nodes.itemOf(node)), crew);
        coarseBelow = PAIR_DEVIATIONS * codes.quantizer().pairError();
    }

    Codes codes() {
        return codes;
    }

    /** A search for a node's own vector. */
    Probe probe(int node) {
        return new Probe(rows.target(nodes.itemOf(node)), codes, other -> rows.vectorAddress(nodes.itemOf(other)));
    }

    static float score(float gap) {
        return 1 / (gap + LEAST_GAP);
    }

    @Override
    public SearchScoreProvider searchProviderFor(int node) {
        Probe probe = probe(node);
        return new DefaultSearchScoreProvider(
                (ScoreFunction.ApproximateScoreFunction) other -> score(probe.steeringGap(other)));
    }

    @Override
    public SearchScoreProvider diversityProviderFor(int node) {
        return new DefaultSearchScoreProvider(diversityScoreFunctionFor(node));
    }

    @Override
    public ScoreFunction diversityScoreFunctionFor(int node) {
        return (ScoreFunction.ApproximateScoreFunction) other -> {
            float gap = pairGap(node, other);
            // JVector keeps ties, so nodes at one point (parallel vectors under cosine) would take every edge.
            return gap == 0 ? Float.MAX_VALUE : score(gap * ALPHA);
        };
    }

    /** The same from either end, which JVector needs to recognise an edge that it already has. */
    float pairGap(int node, int other) {
        float length = codes.length(node);
        float otherLength = codes.length(other);
        float gap = codes.quantizer()
                .estimate(
                        codes.nibbles().address(node),
                        length,
                        codes.gain(node),
                        codes.nibbles().address(other),
                        otherLength,
                        codes.gain(other));
        return gap > coarseBelow * (length * otherLength) ? gap : exactGap(Math.min(node, other), Math.max(node, other));
    }

    private float exactGap(int node, int other) {
        return codes.quantizer().inUnits(rows.target(nodes.itemOf(node)).gap(rows.vectorAddress(nodes.itemOf(other))));
    }

    @Override
    public boolean isExact() {
        return false;
    }

    @Override
    public VectorFloat<?> approximateCentroid() {
        throw new UnsupportedOperationException("Only graphs without levels start from a centroid");
    }

    @Override
    public SearchScoreProvider searchProviderFor(VectorFloat<?> vector) {
        throw new UnsupportedOperationException("Nodes are added by number");
    }
}
