package dev.sheaf.segment.build;

import dev.sheaf.segment.graph.Graph;
import dev.sheaf.segment.graph.RecallCurve;
import dev.sheaf.segment.search.GraphWalk;
import dev.sheaf.storage.Memory;
import java.util.BitSet;
import java.util.function.IntToLongFunction;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;

/** Makes each node findable by its own vector. Pruning leaves a few outliers with no edge that a search would take. */
final class Reachability {
    /** Now and then a new edge turns another search aside, so after many repairs the nodes are tried again. */
    private static final int MOST_PASSES = 4;

    private static final int TOLERATED_ONE_IN = 200;

    private static final int FEW_EDGES = 10;
    private static final int SAMPLE = 10_000;
    private static final int TOLERATED_IN_SAMPLE = 4;

    private final Graph graph;
    private final BuildScores scores;
    private final Workspace workspace;
    private final BuildExecutor executor;

    /** Nodes whose last edge is a repair, which must not be overwritten by another. */
    private final BitSet repaired = new BitSet();

    private int repairs;

    private Reachability(Graph graph, BuildScores scores, Workspace workspace, BuildExecutor executor) {
        this.graph = graph;
        this.scores = scores;
        this.workspace = workspace;
        this.executor = executor;
    }

    /** Takes all the nodes in an order that keeps neighbours together. */
    static void ensure(
            Graph graph,
            Ints nearby,
            GraphEffort effort,
            BuildScores scores,
            Workspace workspace,
            BuildExecutor executor) {
        var reachability = new Reachability(graph, scores, workspace, executor);
        int count = nearby.length();
        // Where the vectors may be on the disk, the order in which they lie there matters more.
        IntUnaryOperator all = workspace.isOnDisk() ? node -> node : nearby::get;
        if (count > 2 * SAMPLE) {
            // Misses are mostly nodes that few others lead to. A sample shows whether that holds for this graph.
            Ints inDegrees = inDegrees(graph, workspace);
            int[] suspects = IntStream.range(0, count)
                    .map(all)
                    .filter(node -> inDegrees.get(node) <= FEW_EDGES)
                    .toArray();
            reachability.pass(suspects.length, i -> suspects[i]);
            // Walks of a stopgap are wider than those here, and find the others.
            if (effort == GraphEffort.STOPGAP
                    || reachability.pass(SAMPLE, Permutations.shuffled(count, workspace)::get) <= TOLERATED_IN_SAMPLE) {
                return;
            }
        }
        for (int pass = 0; pass < MOST_PASSES; pass++) {
            if (reachability.pass(count, all) <= count / TOLERATED_ONE_IN) {
                return;
            }
        }
    }

    private static Ints inDegrees(Graph graph, Workspace workspace) {
        Ints inDegrees = workspace.ints(graph.nodeCount());
        for (int node = 0; node < inDegrees.length(); node++) {
            for (int neighbour : Graph.neighbours(graph.list(0, node))) {
                inDegrees.increment(neighbour);
            }
        }
        return inDegrees;
    }

    /** Returns how many of the nodes were missed. */
    private int pass(int count, IntUnaryOperator nodes) {
        IntToLongFunction addresses = i -> scores.vectorAddress(nodes.applyAsInt(i));
        executor.forEach(
                count, workspace.overVectors(count, addresses, scores.dimension(), i -> seek(nodes.applyAsInt(i))));
        return takeRepairs();
    }

    private void seek(int node) {
        GraphWalk walk = GraphWalk.enter(graph, scores.scorer(node), RecallCurve.NARROWEST)
                .descendTo(0);
        if (!walk.reach(node) && walk.gap(0) > 0) {
            link(walk, node);
        }
    }

    /** Adds an edge from the nearest node that the search did reach, preferring one with a free slot. */
    private synchronized void link(GraphWalk walk, int node) {
        repairs++;
        for (int position = 0; position < walk.size(); position++) {
            long list = graph.list(0, walk.node(position));
            int used = Graph.neighbours(list).length;
            if (used < Graph.DEGREE) {
                Memory.putInt(list + (long) used * Integer.BYTES, node);
                repaired.set(walk.node(position), used == Graph.DEGREE - 1);
                return;
            }
        }
        for (int position = 0; position < walk.size(); position++) {
            if (!repaired.get(walk.node(position))) {
                Memory.putInt(graph.list(0, walk.node(position)) + (Graph.DEGREE - 1L) * Integer.BYTES, node);
                repaired.set(walk.node(position));
                return;
            }
        }
    }

    private synchronized int takeRepairs() {
        int count = repairs;
        repairs = 0;
        return count;
    }
}
