package dev.sheaf.segment.build;

import dev.sheaf.segment.graph.Graph;
import dev.sheaf.segment.search.GraphWalk;
import dev.sheaf.storage.Memory;
import io.github.jbellis.jvector.graph.GraphIndexBuilder;
import io.github.jbellis.jvector.graph.NodeArray;
import io.github.jbellis.jvector.graph.NodesIterator;
import io.github.jbellis.jvector.graph.OnHeapGraphIndex;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.foreign.Arena;
import java.util.Arrays;
import java.util.Comparator;
import java.util.concurrent.ForkJoinPool;
import java.util.function.IntConsumer;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Builds a Vamana graph in JVector, which holds the lists, prunes each node's candidates and bounds the degree.
 *
 * <p>The candidates come from {@link Leaves}, or from the same {@link GraphWalk} that serves queries, which takes under
 * half the time of JVector's own search. It reads a flat copy of the lists, which is refreshed whenever JVector changes
 * one. A walk that races with a refresh sees a mix of the old list and the new, which are equally good to follow.
 */
final class GraphBuilder implements AutoCloseable {
    private static final float OVERFLOW = (float) Graph.BUILD_SLOTS / Graph.DEGREE;

    private final BuildScores scores;
    private final int beam;
    private final BuildExecutor executor;
    private final GraphIndexBuilder builder;
    private final OnHeapGraphIndex vamana;
    private final byte[] levels;
    private Graph flat;

    @SuppressWarnings("deprecation") // The successor takes the choice of levels from a process-wide JMX setting.
    GraphBuilder(BuildScores scores, int beam, @Nullable BaseGraph base, Arena arena, BuildExecutor executor) {
        this.scores = scores;
        this.beam = beam;
        this.executor = executor;
        // Alpha is in the scores. The pools serve only calls that are never made: all work runs on the executor.
        ForkJoinPool unused = ForkJoinPool.commonPool();
        builder = new GraphIndexBuilder(
                scores, scores.dimension(), Graph.DEGREE, beam, OVERFLOW, 1, true, false, unused, unused);
        vamana = (OnHeapGraphIndex) builder.getGraph();
        levels = Levels.choose(scores.codes().count(), base);
        flat = Levels.emptyGraph(levels, Graph.BUILD_SLOTS, base == null ? 0 : base.wear(), arena);
        if (base != null) {
            reuse(base);
        }
    }

    /** Takes over an old graph's edges. Where nodes are gone, their neighbours stand in for them. */
    private void reuse(BaseGraph base) {
        Ints kept = base.kept();
        for (int level = 0; level <= base.graph().topLevel(); level++) {
            int current = level;
            int[] members = IntStream.range(0, kept.length())
                    .filter(old -> kept.get(old) != Graph.NONE && levels[kept.get(old)] >= current)
                    .toArray();
            executor.forEach(
                    members.length, i -> connect(current, kept.get(members[i]), base.neighbours(current, members[i])));
            executor.forEach(
                    members.length, i -> repair(current, kept.get(members[i]), base.standIns(current, members[i])));
            if (members.length > 0) {
                flat = flat.enteredAt(kept.get(members[0]), level);
            }
        }
    }

    /** Starts an empty graph from nodes whose edges on the lowest level are known. Their upper levels are built anew. */
    void adopt(int[] nodes, IntFunction<int[]> neighbours, IntFunction<int[]> standIns) {
        executor.forEach(nodes.length, i -> {
            connect(0, nodes[i], neighbours.apply(nodes[i]));
            for (int level = 1; level <= levels[nodes[i]]; level++) {
                connect(level, nodes[i], new int[0]);
            }
        });
        executor.forEach(nodes.length, i -> repair(0, nodes[i], standIns.apply(nodes[i])));
        inOrderOfLevel(nodes, node -> {
            if (levels[node] > 0) {
                findEdges(node, 1, beam);
            }
        });
    }

    private void connect(int level, int node, int[] neighbours) {
        vamana.connectNode(level, node, scores.withinDegree(node, neighbours));
        refresh(level, node);
    }

    private void repair(int level, int node, int[] standIns) {
        if (standIns.length > 0) {
            NodeArray candidates = scores.nearestFirst(node, standIns);
            while (candidates.size() > beam) {
                candidates.removeLast();
            }
            link(level, node, candidates);
        }
    }

    /** Each node looks for so many candidates for its edges. */
    void insert(int[] nodes, int width) {
        inOrderOfLevel(nodes, node -> {
            vamana.addNode(levels[node], node);
            findEdges(node, 0, width);
        });
    }

    IntStream nodes() {
        return IntStream.range(0, levels.length).filter(vamana::containsNode);
    }

    boolean isUpper(int node) {
        return levels[node] > 0;
    }

    /** The flat lists, whose lowest level the caller may overwrite until {@link #linkAll} has put it right. */
    Graph lendLists() {
        return flat;
    }

    /**
     * Links nodes on the lowest level to their candidates, and back. They must include all that the graph has. JVector copies
     * a list for each edge that it adds, and the collector would stop queries to move the copies. So it gets whole lists.
     */
    void linkAll(int[] nodes, IntFunction<int[]> candidates) {
        executor.forEach(
                nodes.length,
                i -> flat.setNeighbours(0, nodes[i], scores.diverse(nodes[i], candidates.apply(nodes[i]))));
        var reverse = new ReverseEdges(flat, nodes);
        executor.forEach(
                nodes.length,
                i -> extend(nodes[i], Ints.union(Graph.neighbours(flat.list(0, nodes[i])), reverse.into(nodes[i]))));
    }

    private void extend(int node, int[] added) {
        refresh(0, node);
        if (!vamana.containsNode(node)) {
            connect(0, node, added);
        } else if (added.length > 0) {
            vamana.removeNode(node);
            for (int level = 0; level <= levels[node]; level++) {
                int[] present = Graph.neighbours(flat.list(level, node), Graph.BUILD_SLOTS);
                connect(level, node, level == 0 ? Ints.union(present, added) : present);
            }
        }
    }

    /** Looks for more edges, on the lowest level, for nodes that are in the graph. */
    void relink(int[] nodes) {
        executor.forEach(
                nodes.length,
                i -> link(0, nodes[i], scores.nearestFirst(nodes[i], scores.walkTo(nodes[i], flat, beam))));
    }

    private void inOrderOfLevel(int[] nodes, IntConsumer insertion) {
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
            insertion.accept(order[i]);
            if (levels[order[i]] > flat.topLevel()) {
                flat = flat.enteredAt(order[i], levels[order[i]]);
            }
        }
        executor.forEach(order.length - alone, i -> insertion.accept(order[alone + i]));
    }

    private void findEdges(int node, int lowestLevel, int width) {
        if (flat.entry() == Graph.NONE) {
            return;
        }
        GraphWalk walk = GraphWalk.enter(flat, scores.scorer(node), width);
        NodeArray[] candidates = new NodeArray[Math.min(levels[node], flat.topLevel()) + 1];
        for (int level = candidates.length - 1; level >= lowestLevel; level--) {
            walk.descendTo(level).expand(width);
            candidates[level] = new NodeArray(walk.size());
            for (int position = 0; position < walk.size(); position++) {
                candidates[level].addInOrder(walk.node(position), BuildScores.score(walk.gap(position)));
            }
        }
        // From the bottom, so that no walk can come down to the node before it has edges there.
        for (int level = lowestLevel; level < candidates.length; level++) {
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
