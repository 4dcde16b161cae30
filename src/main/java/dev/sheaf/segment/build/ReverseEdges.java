package dev.sheaf.segment.build;

import dev.sheaf.segment.graph.Graph;
import java.util.Arrays;

/** For each node, the nodes whose lists on a graph's lowest level lead to it. */
final class ReverseEdges {
    /** A node keeps only a few of them, and sorting all of a hub's would take too long. */
    private static final int MOST_FOR_EACH = 512;

    private final int[] starts;
    private final int[] sources;

    /** Reads the lists of these nodes. */
    ReverseEdges(Graph graph, int[] nodes) {
        starts = new int[graph.nodeCount() + 1];
        for (int node : nodes) {
            for (int target : Graph.neighbours(graph.list(0, node))) {
                starts[target]++;
            }
        }
        for (int node = 1; node < starts.length; node++) {
            starts[node] = Math.addExact(starts[node], starts[node - 1]);
        }
        sources = new int[starts[graph.nodeCount()]];
        for (int node : nodes) {
            for (int target : Graph.neighbours(graph.list(0, node))) {
                sources[--starts[target]] = node;
            }
        }
    }

    int[] into(int node) {
        return Arrays.copyOfRange(sources, starts[node], Math.min(starts[node + 1], starts[node] + MOST_FOR_EACH));
    }
}
