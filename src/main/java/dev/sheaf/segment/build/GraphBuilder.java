package dev.sheaf.segment.build;

import dev.sheaf.segment.graph.Graph;
import dev.sheaf.segment.layout.Section;
import dev.sheaf.segment.search.GraphWalk;
import dev.sheaf.storage.Memory;
import io.github.jbellis.jvector.graph.GraphIndexBuilder;
import io.github.jbellis.jvector.graph.NodeArray;
import io.github.jbellis.jvector.graph.NodesIterator;
import io.github.jbellis.jvector.graph.OnHeapGraphIndex;
import io.github.jbellis.jvector.graph.similarity.ScoreFunction;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.foreign.Arena;
import java.util.Arrays;
import java.util.Comparator;
import java.util.SplittableRandom;
import java.util.concurrent.ForkJoinPool;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * Builds a Vamana graph in JVector, which prunes each node's candidates, links back to it and bounds the degree.
 *
 * <p>The candidates come from the same {@link GraphWalk} that serves queries, because that more than halves a build's
 * time. It reads a flat copy of the lists, which is refreshed whenever JVector changes one. A walk that
 * races with a refresh sees a mix of the old list and the new, which are equally good to follow.
 */
final class GraphBuilder implements AutoCloseable {
    private static final float OVERFLOW = (float) Graph.BUILD_SLOTS / Graph.DEGREE;

    /** A reused node gets new edges once it has lost one in this many. */
    private static final int REPAIR_ONE_IN = 8;

    private final BuildScores scores;
    private final int beam;
    private final BuildExecutor executor;
    private final GraphIndexBuilder builder;
    private final OnHeapGraphIndex vamana;
    private final byte[] levels;
    private Graph flat;

    @SuppressWarnings("deprecation") // The successor takes the choice of levels from a process-wide JMX setting.
    GraphBuilder(
            BuildScores scores,
            int dimension,
            int beam,
            @Nullable BaseGraph base,
            Arena arena,
            BuildExecutor executor) {
        this.scores = scores;
        this.beam = beam;
        this.executor = executor;
        // Alpha is in the scores. The pools serve only calls that are never made: all work runs on the executor.
        ForkJoinPool unused = ForkJoinPool.commonPool();
        builder =
                new GraphIndexBuilder(scores, dimension, Graph.DEGREE, beam, OVERFLOW, 1, true, false, unused, unused);
        vamana = (OnHeapGraphIndex) builder.getGraph();
        levels = levels(scores.codes().count(), base);
        flat = emptyGraph(arena, base == null ? 0 : base.wear());
        if (base != null) {
            reuse(base);
        }
    }

    /** Reused nodes keep their level. Of the others, one in {@link Graph#DEGREE} rises above each level. */
    private static byte[] levels(int nodeCount, @Nullable BaseGraph base) {
        byte[] levels = new byte[nodeCount];
        var random = new SplittableRandom(~nodeCount);
        for (int node = 0; node < nodeCount; node++) {
            while (random.nextInt(Graph.DEGREE) == 0) {
                levels[node]++;
            }
        }
        if (base != null) {
            Arrays.stream(base.kept()).filter(node -> node != Graph.NONE).forEach(node -> levels[node] = 0);
            Section upperNodes = base.graph().upperNodes();
            for (long i = 0; i < upperNodes.count(); i++) {
                int node = base.kept()[(int) upperNodes.getLong(i)];
                if (node != Graph.NONE) {
                    levels[node] = (byte) Graph.levelOf(upperNodes.getLong(i));
                }
            }
        }
        return levels;
    }

    private Graph emptyGraph(Arena arena, float wear) {
        long[] upperKeys = IntStream.range(0, levels.length)
                .filter(node -> levels[node] > 0)
                .boxed()
                .flatMapToLong(
                        node -> LongStream.rangeClosed(1, levels[node]).map(level -> Graph.upperKey((int) level, node)))
                .sorted()
                .toArray();
        Section edges = Section.allocate(arena, Graph.BUILD_SLOTS * Integer.BYTES, levels.length);
        Section upperNodes = Section.allocate(arena, Long.BYTES, upperKeys.length);
        Section upperEdges = Section.allocate(arena, edges.stride(), upperKeys.length);
        for (int i = 0; i < upperKeys.length; i++) {
            Memory.view(upperNodes.address(i), Long.BYTES).putLong(upperKeys[i]);
            Memory.ALL.asSlice(upperEdges.address(i), edges.stride()).fill((byte) Graph.NONE);
        }
        for (int node = 0; node < levels.length; node++) {
            Memory.ALL.asSlice(edges.address(node), edges.stride()).fill((byte) Graph.NONE);
        }
        return new Graph(
                edges, upperNodes, upperEdges, Section.allocate(arena, Integer.BYTES, 0), Graph.NONE, -1, wear);
    }

    /** Takes over an old graph's edges. Where nodes are gone, their neighbours stand in for them. */
    private void reuse(BaseGraph base) {
        int[] kept = base.kept();
        for (int level = 0; level <= base.graph().topLevel(); level++) {
            int current = level;
            int[] members = IntStream.range(0, kept.length)
                    .filter(old -> kept[old] != Graph.NONE && levels[kept[old]] >= current)
                    .toArray();
            executor.forEach(members.length, i -> {
                int node = kept[members[i]];
                int[] neighbours = Graph.neighbours(base.graph().list(current, members[i]));
                vamana.connectNode(current, node, scored(node, neighbours, kept));
                refresh(current, node);
            });
            executor.forEach(members.length, i -> repair(base, current, members[i]));
            if (members.length > 0) {
                flat = flat.enteredAt(kept[members[0]], level);
            }
        }
    }

    private void repair(BaseGraph base, int level, int old) {
        int[] neighbours = Graph.neighbours(base.graph().list(level, old));
        int[] lost = Arrays.stream(neighbours)
                .filter(other -> base.kept()[other] == Graph.NONE)
                .toArray();
        if (lost.length > 0 && lost.length * REPAIR_ONE_IN >= neighbours.length) {
            int[] standIns = Arrays.stream(lost)
                    .flatMap(gone -> Arrays.stream(Graph.neighbours(base.graph().list(level, gone))))
                    .toArray();
            NodeArray candidates = scored(base.kept()[old], standIns, base.kept());
            while (candidates.size() > beam) {
                candidates.removeLast();
            }
            link(level, base.kept()[old], candidates);
        }
    }

    private NodeArray scored(int node, int[] oldNodes, int[] kept) {
        ScoreFunction score = scores.scoresFrom(node);
        var scored = new NodeArray(Math.max(1, oldNodes.length));
        for (int old : oldNodes) {
            if (kept[old] != Graph.NONE && kept[old] != node) {
                scored.insertSorted(kept[old], score.similarityTo(kept[old]));
            }
        }
        return scored;
    }

    void insert(int[] nodes) {
        // Nodes of the top levels go in first and one at a time: they move the entry, and must find each other.
        int[] upper = Arrays.stream(nodes)
                .filter(node -> levels[node] > 0)
                .boxed()
                .sorted(Comparator.comparingInt(node -> -levels[node]))
                .mapToInt(Integer::intValue)
                .toArray();
        int[] order = IntStream.concat(
                        Arrays.stream(upper), Arrays.stream(nodes).filter(node -> levels[node] == 0))
                .toArray();
        int alone = Math.min(order.length, Graph.DEGREE);
        for (int i = 0; i < alone; i++) {
            insert(order[i]);
            if (levels[order[i]] > flat.topLevel()) {
                flat = flat.enteredAt(order[i], levels[order[i]]);
            }
        }
        executor.forEach(order.length - alone, i -> insert(order[alone + i]));
    }

    private void insert(int node) {
        vamana.addNode(levels[node], node);
        if (flat.entry() == Graph.NONE) {
            return;
        }
        GraphWalk walk = GraphWalk.enter(flat, scores.scorer(node), beam);
        NodeArray[] candidates = new NodeArray[Math.min(levels[node], flat.topLevel()) + 1];
        for (int level = candidates.length - 1; level >= 0; level--) {
            walk.descendTo(level).expand(beam);
            candidates[level] = new NodeArray(walk.size());
            for (int position = 0; position < walk.size(); position++) {
                candidates[level].addInOrder(walk.node(position), BuildScores.score(walk.gap(position)));
            }
        }
        // From the bottom, so that no walk can come down to the node before it has edges there.
        for (int level = 0; level < candidates.length; level++) {
            link(level, node, candidates[level]);
        }
    }

    private void link(int level, int node, NodeArray candidates) {
        vamana.addEdges(level, node, candidates, OVERFLOW);
        refresh(level, node);
        for (NodesIterator linked = vamana.getNeighborsIterator(level, node); linked.hasNext(); ) {
            refresh(level, linked.nextInt());
        }
    }

    private void refresh(int level, int node) {
        long list = flat.list(level, node);
        NodesIterator neighbours = vamana.getNeighborsIterator(level, node);
        for (int slot = 0; slot < Graph.BUILD_SLOTS; slot++) {
            Memory.putInt(list + (long) slot * Integer.BYTES, neighbours.hasNext() ? neighbours.nextInt() : Graph.NONE);
        }
    }

    /** The graph so far, with no list longer than {@link Graph#DEGREE}. Later insertions change it in place. */
    Graph pruned() {
        executor.forEach(levels.length, node -> {
            vamana.enforceDegree(node);
            for (int level = 0; level <= levels[node]; level++) {
                refresh(level, node);
            }
        });
        return flat;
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
