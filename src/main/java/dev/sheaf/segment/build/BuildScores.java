package dev.sheaf.segment.build;

import dev.sheaf.segment.Shape;
import dev.sheaf.segment.codes.Codes;
import dev.sheaf.segment.codes.Sketches;
import dev.sheaf.segment.graph.Graph;
import dev.sheaf.segment.layout.Section;
import dev.sheaf.segment.layout.SectionKind;
import dev.sheaf.segment.search.GraphWalk;
import dev.sheaf.segment.search.QueryScorer;
import dev.sheaf.storage.Memory;
import dev.sheaf.vector.CodeRanker;
import dev.sheaf.vector.FullVector;
import dev.sheaf.vector.Quantizer;
import io.github.jbellis.jvector.graph.NodeArray;
import io.github.jbellis.jvector.graph.diversity.VamanaDiversityProvider;
import io.github.jbellis.jvector.graph.similarity.BuildScoreProvider;
import io.github.jbellis.jvector.graph.similarity.DefaultSearchScoreProvider;
import io.github.jbellis.jvector.graph.similarity.ScoreFunction;
import io.github.jbellis.jvector.graph.similarity.SearchScoreProvider;
import io.github.jbellis.jvector.util.FixedBitSet;
import io.github.jbellis.jvector.vector.types.VectorFloat;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import java.util.function.IntToLongFunction;
import java.util.stream.IntStream;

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
    private static final float ALPHA = 1.1f;

    private final Shape shape;
    private final IntToLongFunction vectorAddresses;
    private final Codes codes;
    private final Ints nibbleSums;
    private final float coarseBelow;

    @SuppressWarnings("UnusedVariable")
    private int fetched;

    private BuildScores(Shape shape, IntToLongFunction vectorAddresses, Codes codes, Ints nibbleSums) {
        this.shape = shape;
        this.vectorAddresses = vectorAddresses;
        this.codes = codes;
        this.nibbleSums = nibbleSums;
        coarseBelow = PAIR_DEVIATIONS * codes.quantizer().pairError();
    }

    static BuildScores of(LiveRows rows, Nodes nodes, Arena arena, Workspace workspace, BuildExecutor executor) {
        int dimension = rows.shape().dimension();
        int count = nodes.count();
        var codes = new Codes(
                Codes.fit(count, node -> rows.target(nodes.itemOf(node))),
                Section.allocate(arena, SectionKind.CODES.stride(dimension), count),
                Section.allocate(arena, SectionKind.CODE_FACTORS.stride(dimension), count),
                Sketches.allocate(arena, dimension, count));
        var scores = new BuildScores(
                rows.shape(), node -> rows.vectorAddress(nodes.itemOf(node)), codes, workspace.ints(count));
        executor.forEach(count, workspace.overVectors(count, scores::vectorAddress, dimension, scores::encode));
        return scores;
    }

    /** Some of the nodes, numbered anew, with their codes side by side in memory. They cannot be scanned. */
    BuildScores subset(int[] nodes, Arena arena) {
        var copies = new Codes(
                codes.quantizer(),
                gather(codes.nibbles(), nodes, arena),
                gather(codes.factors(), nodes, arena),
                Sketches.allocate(arena, dimension(), 0));
        long[] addresses = Arrays.stream(nodes).mapToLong(vectorAddresses).toArray();
        Ints sums = Ints.of(Arrays.stream(nodes).map(nibbleSums::get).toArray());
        return new BuildScores(shape, node -> addresses[node], copies, sums);
    }

    private static Section gather(Section from, int[] items, Arena arena) {
        Section to = Section.allocate(arena, from.stride(), items.length);
        for (int i = 0; i < items.length; i++) {
            MemorySegment.copy(Memory.ALL, from.address(items[i]), Memory.ALL, to.address(i), from.stride());
        }
        return to;
    }

    private void encode(int node) {
        Quantizer.Code code = codes.quantizer().encode(target(node));
        Memory.putBytes(codes.nibbles().address(node), code.nibbles());
        Memory.putFloat(codes.factors().address(node), code.length());
        Memory.putFloat(codes.factors().address(node) + Float.BYTES, code.gain());
        codes.sketches().put(node, code.sketch());
        nibbleSums.set(node, codes.quantizer().nibbleSum(codes.nibbles().address(node)));
    }

    Codes codes() {
        return codes;
    }

    int dimension() {
        return shape.dimension();
    }

    long vectorAddress(int node) {
        return vectorAddresses.applyAsLong(node);
    }

    FullVector target(int node) {
        return new FullVector(Memory.getFloats(vectorAddress(node), shape.dimension()), shape.metric());
    }

    /** A search for a node's own vector. */
    QueryScorer scorer(int node) {
        return new QueryScorer(target(node), codes, vectorAddresses);
    }

    /** The nodes in the beam of a walk to a node's own vector. */
    int[] walkTo(int node, Graph graph, int beam) {
        GraphWalk walk = GraphWalk.enter(graph, scorer(node), beam).descendTo(0);
        walk.expand(beam);
        return IntStream.range(0, walk.size()).map(walk::node).toArray();
    }

    /** Under this gap from a node, estimates from two codes cannot put others in order. */
    float blur(int node) {
        return coarseBelow / 2 * codes.length(node) * codes.length(node);
    }

    CodeRanker ranker() {
        return new CodeRanker(dimension(), codes);
    }

    /** The others with their scores from the node, each once. */
    NodeArray nearestFirst(int node, int[] others) {
        ScoreFunction score = scoresFrom(node);
        fetchCodes(others);
        var scored = new NodeArray(Math.max(1, others.length));
        for (int other : others) {
            if (other != node) {
                scored.insertSorted(other, score.similarityTo(other));
            }
        }
        return scored;
    }

    /** Those of the candidates that JVector's pruning keeps, nearest first. */
    int[] diverse(int node, int[] candidates) {
        return nodesOf(prune(nearestFirst(node, candidates)));
    }

    /** As {@link #nearestFirst}, but pruned if they are too many for a list. */
    NodeArray withinDegree(int node, int[] others) {
        NodeArray scored = nearestFirst(node, others);
        return scored.size() > Graph.DEGREE ? prune(scored).copy(Graph.DEGREE) : scored;
    }

    private NodeArray prune(NodeArray candidates) {
        var selected = new FixedBitSet(candidates.size());
        // Alpha is in the scores.
        new VamanaDiversityProvider(this, 1).retainDiverse(candidates, Graph.DEGREE, 0, selected);
        candidates.retain(selected);
        return candidates;
    }

    static int[] nodesOf(NodeArray scored) {
        int[] nodes = new int[scored.size()];
        Arrays.setAll(nodes, scored::getNode);
        return nodes;
    }

    /** Lets the cache misses overlap, where comparisons would meet them one by one. */
    private void fetchCodes(int[] nodes) {
        int sum = 0;
        for (int node : nodes) {
            long code = codes.nibbles().address(node);
            for (int offset = 0; offset < codes.nibbles().stride(); offset += Memory.CACHE_LINE) {
                sum += Memory.getInt(code + offset);
            }
            sum += Memory.getInt(codes.factors().address(node)) + nibbleSums.get(node);
        }
        // Keeps the compiler from dropping the reads. Threads seldom write, so they do not fight over the field.
        if (sum == Integer.MIN_VALUE) {
            fetched = sum;
        }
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
    private ScoreFunction scoresFrom(int node) {
        return new PairScores(node, 1);
    }

    private final class PairScores implements ScoreFunction.ApproximateScoreFunction {
        private final int node;
        private final float stretch;
        private final long code;
        private final float length;
        private final float gain;
        private final int nibbleSum;

        PairScores(int node, float stretch) {
            this.node = node;
            this.stretch = stretch;
            code = codes.nibbles().address(node);
            length = codes.length(node);
            gain = codes.gain(node);
            nibbleSum = nibbleSums.get(node);
        }

        @Override
        public float similarityTo(int other) {
            long factors = codes.factors().address(other);
            float otherLength = Memory.getFloat(factors);
            float gains = gain * Memory.getFloat(factors + Float.BYTES);
            int agreement = codes.quantizer()
                    .agreement(code, codes.nibbles().address(other), nibbleSum + nibbleSums.get(other));
            float gap = (length * length + otherLength * otherLength) - 2 * gains * agreement;
            if (gap <= coarseBelow * (length * otherLength)) {
                gap = exactGap(Math.min(node, other), Math.max(node, other));
            }
            // JVector keeps ties, so nodes at one point (parallel vectors under cosine) would take every edge.
            return gap == 0 && stretch > 1 ? Float.MAX_VALUE : score(gap * stretch);
        }
    }

    private float exactGap(int node, int other) {
        return codes.quantizer().inUnits(target(node).gap(vectorAddress(other)));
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
