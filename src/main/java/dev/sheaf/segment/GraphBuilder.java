package dev.sheaf.segment;

import dev.sheaf.storage.Memory;
import io.github.jbellis.jvector.graph.GraphIndexBuilder;
import io.github.jbellis.jvector.graph.ImmutableGraphIndex.NodeAtLevel;
import io.github.jbellis.jvector.graph.NodeArray;
import io.github.jbellis.jvector.graph.NodesIterator;
import io.github.jbellis.jvector.graph.OnHeapGraphIndex;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.foreign.Arena;
import java.util.Arrays;
import java.util.concurrent.ForkJoinPool;
import java.util.logging.Level;
import java.util.logging.Logger;
import java.util.stream.IntStream;

/** Drives JVector's Vamana builder: takes over an old graph, inserts nodes, and lays the result out for walking. */
final class GraphBuilder implements AutoCloseable {
    private static final int BEAM = Integer.getInteger("efc", 100);

    /** Lists may grow this much past the degree between prunings. */
    private static final float OVERFLOW = 1.2f;

    /** A reused node gets new edges once it has lost one in this many. */
    private static final int REPAIR_ONE_IN = 8;

    /** JVector announces which of its own SIMD kernels it chose. None is used, so the notice would only mislead. */
    private static final Logger JVECTOR_LOG = Logger.getLogger("io.github.jbellis.jvector");

    static {
        JVECTOR_LOG.setLevel(Level.SEVERE);
    }

    private final BuildScores scores;
    private final int nodeCount;
    private final Crew crew;
    private final Arena arena;
    private final Section edges;
    private final GraphIndexBuilder builder;
    private final OnHeapGraphIndex graph;

    @SuppressWarnings("deprecation") // Its successor takes the choice of levels from a process-wide JMX setting.
    GraphBuilder(BuildScores scores, int dimension, Arena arena, Crew crew) {
        this.scores = scores;
        this.crew = crew;
        this.arena = arena;
        nodeCount = scores.codes().count();
        edges = Section.allocate(arena, SectionKind.EDGES.stride(dimension), nodeCount);
        // Alpha is in the scores. The pools serve only calls that are never made: all work runs on the crew.
        ForkJoinPool unused = ForkJoinPool.commonPool();
        builder = new GraphIndexBuilder(scores, dimension, Graph.DEGREE, BEAM, OVERFLOW, 1, true, false, unused, unused);
        graph = (OnHeapGraphIndex) builder.getGraph();
    }

    /**
     * Takes over the edges of an old graph. Where nodes are gone, their neighbours stand in for them.
     *
     * @param kept for each old node, its new number or {@link Graph#NONE}
     */
    void reuse(Graph old, int[] kept) {
        int[] levels = new int[kept.length];
        for (long i = 0; i < old.upperNodes().count(); i++) {
            long key = old.upperNodes().getLong(i);
            levels[(int) key] = Graph.levelOf(key);
        }
        for (int level = 0; level <= old.topLevel(); level++) {
            int current = level;
            int[] members = IntStream.range(0, kept.length)
                    .filter(node -> kept[node] != Graph.NONE && levels[node] >= current)
                    .toArray();
            crew.forEach(members.length, i -> {
                int node = kept[members[i]];
                IntStream neighbours = Arrays.stream(Graph.neighbours(old.list(current, members[i])));
                graph.connectNode(current, node, scored(node, neighbours.map(other -> kept[other])));
            });
            crew.forEach(members.length, i -> repair(old, kept, current, members[i]));
        }
        for (int node = 0; node < kept.length; node++) {
            if (kept[node] != Graph.NONE) {
                graph.markComplete(new NodeAtLevel(levels[node], kept[node]));
            }
        }
    }

    private void repair(Graph old, int[] kept, int level, int oldNode) {
        int[] neighbours = Graph.neighbours(old.list(level, oldNode));
        int[] lost = Arrays.stream(neighbours)
                .filter(other -> kept[other] == Graph.NONE)
                .toArray();
        if (lost.length > 0 && lost.length * REPAIR_ONE_IN >= neighbours.length) {
            IntStream standIns = Arrays.stream(lost)
                    .flatMap(gone -> Arrays.stream(Graph.neighbours(old.list(level, gone))))
                    .map(other -> kept[other]);
            NodeArray candidates = scored(kept[oldNode], standIns);
            while (candidates.size() > BEAM) {
                candidates.removeLast();
            }
            graph.addEdges(level, kept[oldNode], candidates, OVERFLOW);
        }
    }

    private NodeArray scored(int node, IntStream others) {
        int[] candidates =
                others.filter(other -> other != Graph.NONE && other != node).toArray();
        var scored = new NodeArray(Math.max(1, candidates.length));
        for (int other : candidates) {
            scored.insertSorted(other, BuildScores.score(scores.pairGap(node, other)));
        }
        return scored;
    }

    void insert(int[] nodes) {
        // The first nodes go in one at a time: inserted together into an empty graph, they might not meet.
        int alone = graph.size(0) == 0 ? Math.min(nodes.length, Graph.DEGREE) : 0;
        Arrays.stream(nodes, 0, alone).forEach(this::insert);
        crew.forEach(nodes.length - alone, i -> insert(nodes[alone + i]));
    }

    private void insert(int node) {
        builder.addGraphNode(node, scores.searchProviderFor(node));
    }

    /** Lays out the graph as it is now. This overwrites the edges of any earlier result. */
    Graph export(float wear) {
        crew.forEach(nodeCount, node -> {
            graph.enforceDegree(node);
            copyList(0, node, edges.address(node));
        });
        long[] upperKeys = IntStream.rangeClosed(1, graph.entryNode().level)
                .boxed()
                .flatMapToLong(level -> graph.nodeStream(level).mapToLong(node -> Graph.upperKey(level, node)))
                .sorted()
                .toArray();
        Section upperNodes = Section.allocate(arena, Long.BYTES, upperKeys.length);
        Section upperEdges = Section.allocate(arena, edges.stride(), upperKeys.length);
        for (int i = 0; i < upperKeys.length; i++) {
            Memory.view(upperNodes.address(i), Long.BYTES).putLong(upperKeys[i]);
            copyList(Graph.levelOf(upperKeys[i]), (int) upperKeys[i], upperEdges.address(i));
        }
        Section noTwins = Section.allocate(arena, Integer.BYTES, 0);
        return new Graph(edges, upperNodes, upperEdges, noTwins, graph.entryNode().node, wear);
    }

    private void copyList(int level, int node, long list) {
        NodesIterator neighbours = graph.getNeighborsIterator(level, node);
        for (int slot = 0; slot < Graph.DEGREE; slot++) {
            Memory.putInt(list + (long) slot * Integer.BYTES, neighbours.hasNext() ? neighbours.nextInt() : Graph.NONE);
        }
    }

    @Override
    public void close() {
        try {
            builder.close();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
