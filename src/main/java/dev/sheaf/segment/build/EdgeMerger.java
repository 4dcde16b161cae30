package dev.sheaf.segment.build;

import dev.sheaf.segment.graph.Graph;
import dev.sheaf.storage.Memory;
import io.github.jbellis.jvector.graph.NodeArray;
import io.github.jbellis.jvector.graph.diversity.VamanaDiversityProvider;
import io.github.jbellis.jvector.util.FixedBitSet;
import java.util.Arrays;

/** Adds edges to the lists of a graph that JVector does not hold, and has JVector prune those that grow too long. */
final class EdgeMerger {
    private final Graph graph;
    private final BuildScores scores;
    private final VamanaDiversityProvider diversity;

    EdgeMerger(Graph graph, BuildScores scores) {
        this.graph = graph;
        this.scores = scores;
        // Alpha is in the scores.
        diversity = new VamanaDiversityProvider(scores, 1);
    }

    /** The offered nodes must be nearest first. Only one thread at a time may add to a node. */
    void add(int level, int node, int[] offered) {
        long list = graph.list(level, node);
        int[] present = Graph.neighbours(list);
        if (present.length == 0 && offered.length <= Graph.DEGREE) {
            write(list, offered);
            return;
        }
        int[] all = Arrays.copyOf(present, present.length + offered.length);
        int count = present.length;
        for (int other : offered) {
            if (!contains(present, other)) {
                all[count++] = other;
            }
        }
        if (count > present.length) {
            write(list, pruned(scores.nearestFirst(node, Arrays.copyOf(all, count))));
        }
    }

    private int[] pruned(NodeArray candidates) {
        if (candidates.size() > Graph.DEGREE) {
            var selected = new FixedBitSet(candidates.size());
            diversity.retainDiverse(candidates, Graph.DEGREE, 0, selected);
            candidates.retain(selected);
        }
        int[] nodes = new int[candidates.size()];
        Arrays.setAll(nodes, candidates::getNode);
        return nodes;
    }

    private static boolean contains(int[] nodes, int wanted) {
        for (int node : nodes) {
            if (node == wanted) {
                return true;
            }
        }
        return false;
    }

    private static void write(long list, int[] neighbours) {
        for (int slot = 0; slot < Graph.DEGREE; slot++) {
            Memory.putInt(list + (long) slot * Integer.BYTES, slot < neighbours.length ? neighbours[slot] : Graph.NONE);
        }
    }
}
