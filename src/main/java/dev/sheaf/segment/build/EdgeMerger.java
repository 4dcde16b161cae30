package dev.sheaf.segment.build;

import dev.sheaf.segment.graph.Graph;

/** Adds edges to the lists of a graph that JVector does not hold, and has JVector prune those that grow too long. */
record EdgeMerger(Graph graph, BuildScores scores) {
    /** The offered nodes must be nearest first. Only one thread at a time may add to a node. */
    void add(int level, int node, int[] offered) {
        int[] present = Graph.neighbours(graph.list(level, node));
        if (present.length == 0 && offered.length <= Graph.DEGREE) {
            graph.setNeighbours(level, node, offered);
            return;
        }
        int[] all = Ints.union(present, offered);
        if (all.length > present.length) {
            graph.setNeighbours(level, node, BuildScores.nodesOf(scores.withinDegree(node, all)));
        }
    }
}
