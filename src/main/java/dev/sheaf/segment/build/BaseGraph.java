package dev.sheaf.segment.build;

import dev.sheaf.segment.graph.Graph;

/**
 * A source's graph that a merge builds on.
 *
 * @param kept for each old node, its new number, or {@link Graph#NONE} if it is gone
 */
@SuppressWarnings("ArrayRecordComponent")
record BaseGraph(Graph graph, int[] kept, int keptCount) {

    float loss() {
        return 1 - (float) keptCount / graph.nodeCount();
    }

    /** The {@link Graph#wear} of a graph that is built on this one. */
    float wear() {
        return graph.wear() + loss();
    }
}
