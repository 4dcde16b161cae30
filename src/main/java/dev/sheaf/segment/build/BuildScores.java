package dev.sheaf.segment.build;

import dev.sheaf.segment.codes.Codes;
import dev.sheaf.segment.codes.Sketches;
import dev.sheaf.segment.layout.Section;
import dev.sheaf.segment.layout.SectionKind;
import dev.sheaf.segment.search.QueryScorer;
import dev.sheaf.storage.Memory;
import dev.sheaf.vector.FullVector;
import dev.sheaf.vector.Quantizer;
import io.github.jbellis.jvector.graph.similarity.BuildScoreProvider;
import io.github.jbellis.jvector.graph.similarity.DefaultSearchScoreProvider;
import io.github.jbellis.jvector.graph.similarity.ScoreFunction;
import io.github.jbellis.jvector.graph.similarity.SearchScoreProvider;
import io.github.jbellis.jvector.vector.types.VectorFloat;
import java.lang.foreign.Arena;
import java.util.Arrays;
import java.util.function.IntFunction;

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
    private static final float ALPHA = 1.02f;

    private final LiveRows rows;
    private final Nodes nodes;
    private final Codes codes;
    private final int[] nibbleSums;
    private final float coarseBelow;

    BuildScores(LiveRows rows, Nodes nodes, Arena arena, BuildExecutor executor) {
        this.rows = rows;
        this.nodes = nodes;
        codes = encode(
                arena, rows.shape().dimension(), nodes.count(), node -> rows.target(nodes.itemOf(node)), executor);
        nibbleSums = new int[nodes.count()];
        Arrays.setAll(
                nibbleSums, node -> codes.quantizer().nibbleSum(codes.nibbles().address(node)));
        coarseBelow = PAIR_DEVIATIONS * codes.quantizer().pairError();
    }

    /** Compresses the nodes into memory. */
    private static Codes encode(
            Arena arena, int dimension, int rows, IntFunction<FullVector> vectors, BuildExecutor executor) {
        var codes = new Codes(
                Codes.fit(rows, vectors),
                Section.allocate(arena, SectionKind.CODES.stride(dimension), rows),
                Section.allocate(arena, SectionKind.CODE_FACTORS.stride(dimension), rows),
                Sketches.allocate(arena, dimension, rows));
        executor.forEach(rows, row -> {
            Quantizer.Code code = codes.quantizer().encode(vectors.apply(row));
            Memory.putBytes(codes.nibbles().address(row), code.nibbles());
            Memory.putFloat(codes.factors().address(row), code.length());
            Memory.putFloat(codes.factors().address(row) + Float.BYTES, code.gain());
            codes.sketches().put(row, code.sketch());
        });
        return codes;
    }

    Codes codes() {
        return codes;
    }

    /** A search for a node's own vector. */
    QueryScorer scorer(int node) {
        return new QueryScorer(
                rows.target(nodes.itemOf(node)), codes, other -> rows.vectorAddress(nodes.itemOf(other)));
    }

    static float score(float gap) {
        return 1 / (gap + LEAST_GAP);
    }

    @Override
    public SearchScoreProvider searchProviderFor(int node) {
        return new DefaultSearchScoreProvider(scoresFrom(node));
    }

    @Override
    public SearchScoreProvider diversityProviderFor(int node) {
        return new DefaultSearchScoreProvider(diversityScoreFunctionFor(node));
    }

    @Override
    public ScoreFunction diversityScoreFunctionFor(int node) {
        return new PairScores(node, ALPHA);
    }

    /** An edge scores the same from either end, which JVector needs to recognise one that it already has. */
    ScoreFunction scoresFrom(int node) {
        return new PairScores(node, 1);
    }

    private final class PairScores implements ScoreFunction.ApproximateScoreFunction {
        private final int node;
        private final float stretch;
        private final long code;
        private final float length;
        private final float gain;

        PairScores(int node, float stretch) {
            this.node = node;
            this.stretch = stretch;
            code = codes.nibbles().address(node);
            length = codes.length(node);
            gain = codes.gain(node);
        }

        @Override
        public float similarityTo(int other) {
            long factors = codes.factors().address(other);
            float otherLength = Memory.getFloat(factors);
            float gains = gain * Memory.getFloat(factors + Float.BYTES);
            int agreement = codes.quantizer()
                    .agreement(code, codes.nibbles().address(other), nibbleSums[node] + nibbleSums[other]);
            float gap = (length * length + otherLength * otherLength) - 2 * gains * agreement;
            if (gap <= coarseBelow * (length * otherLength)) {
                gap = exactGap(Math.min(node, other), Math.max(node, other));
            }
            // JVector keeps ties, so nodes at one point (parallel vectors under cosine) would take every edge.
            return gap == 0 && stretch > 1 ? Float.MAX_VALUE : score(gap * stretch);
        }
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
