package dev.sheaf.segment.build;

import dev.sheaf.segment.graph.Graph;
import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * A source's graph that a merge builds on.
 *
 * @param kept for each old node, its new number, or {@link Graph#NONE} if it is gone
 */
record BaseGraph(Graph graph, Ints kept, int keptCount) {
    /** A reused node gets new edges once it has lost one in this many. */
    private static final int REPAIR_ONE_IN = 8;

    float loss() {
        return 1 - (float) keptCount / graph.nodeCount();
    }

    /** The {@link Graph#wear} of a graph that is built on this one. */
    float wear() {
        return graph.wear() + loss();
    }

    /** The new numbers of an old node's remaining neighbours. */
    int[] neighbours(int level, int old) {
        return remaining(Arrays.stream(Graph.neighbours(graph.list(level, old))));
    }

    /** The same for the neighbours of those that it has lost, or none if it has lost few. */
    int[] standIns(int level, int old) {
        int[] neighbours = Graph.neighbours(graph.list(level, old));
        int[] lost = Arrays.stream(neighbours)
                .filter(other -> kept.get(other) == Graph.NONE)
                .toArray();
        if (lost.length * REPAIR_ONE_IN < neighbours.length) {
            return new int[0];
        }
        return remaining(Arrays.stream(lost).flatMap(gone -> Arrays.stream(Graph.neighbours(graph.list(level, gone)))));
    }

    private int[] remaining(IntStream oldNodes) {
        return oldNodes.map(kept::get).filter(node -> node != Graph.NONE).toArray();
    }
}
