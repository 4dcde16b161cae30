package dev.sheaf.segment.build;

import java.lang.foreign.Arena;
import java.util.Arrays;
import java.util.function.IntPredicate;
import java.util.stream.Stream;

/** Adds nodes to a {@link GraphBuilder}, with their candidates from {@link Leaves} where that pays and from walks elsewhere. */
record Insertion(GraphBuilder builder, BuildScores scores, int beam, BuildExecutor executor) {
    /** Walks through a smaller graph are as quick. */
    private static final int FEWEST_FOR_LEAVES = 4_000;

    /** Leaves also take in the nodes that the graph has, each at about a tenth of the cost of a walk. */
    private static final int MOST_PRESENT_FOR_EACH_NEW = 5;

    /** A guest has most of its edges from home, and a wider search for the few across the border finds no better. */
    private static final int GUEST_BEAM = 24;

    /**
     * A node with fewer candidates that its code can tell apart needs a walk. It lies in a tight cluster, or in so few
     * dimensions that every leaf gave it the same neighbours.
     */
    private static final int FEWEST_CANDIDATES = 10;

    static boolean paysToUseLeaves(int newNodes, int presentNodes) {
        return newNodes >= Math.max(FEWEST_FOR_LEAVES, presentNodes / MOST_PRESENT_FOR_EACH_NEW);
    }

    /**
     * Both kinds must be in random order.
     *
     * @param guests nodes that have their edges in another graph, and need only some that lead here
     */
    void add(int[] nodes, int[] guests) {
        int[] present = builder.nodes().toArray();
        if (!paysToUseLeaves(nodes.length, present.length)) {
            builder.insert(nodes, beam);
            builder.insert(guests, GUEST_BEAM);
            return;
        }
        // Walks through a graph that is still sparse give these the long edges.
        builder.insert(Arrays.stream(nodes).filter(builder::isUpper).toArray(), beam);
        builder.insert(Arrays.stream(guests).filter(builder::isUpper).toArray(), GUEST_BEAM);
        int[] all = Stream.of(present, nodes, guests)
                .flatMapToInt(Arrays::stream)
                .sorted()
                .toArray();
        int[] unclear = linkInLeaves(nodes, all);
        builder.relink(unclear);
    }

    /** Returns the nodes that it has left out. */
    private int[] linkInLeaves(int[] nodes, int[] all) {
        try (Arena arena = Arena.ofShared()) {
            var candidates = new Candidates(builder.lendLists(), nodes, arena);
            new Leaves(scores, nodes, candidates).search(all, executor);
            IntPredicate isClear = node -> candidates.countBeyond(node, scores.blur(node)) >= FEWEST_CANDIDATES;
            builder.linkAll(all, Arrays.stream(nodes).filter(isClear).toArray(), candidates::of);
            return Arrays.stream(nodes).filter(isClear.negate()).toArray();
        }
    }
}
