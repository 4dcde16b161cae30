package dev.sheaf.segment.build;

import java.lang.foreign.Arena;
import java.util.Arrays;
import java.util.BitSet;
import java.util.stream.IntStream;

/** Adds nodes to a {@link GraphBuilder}, with their candidates from {@link Leaves} where that pays and from walks elsewhere. */
record Insertion(GraphBuilder builder, BuildScores scores, GraphEffort effort, BuildExecutor executor) {
    /** Walks through a smaller graph are as quick. */
    private static final int FEWEST_FOR_LEAVES = 4_000;

    /** Leaves also take in the nodes that the graph has, each at about a tenth of the cost of a walk. */
    private static final int MOST_PRESENT_FOR_EACH_NEW = 5;

    /** A guest has most of its edges from home, and a wider search for the few across the border finds no better. */
    private static final int GUEST_BEAM = 24;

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
            builder.insert(nodes, effort.beam);
            builder.insert(guests, GUEST_BEAM);
            return;
        }
        // Walks through a graph that is still sparse give these the long edges.
        builder.insert(Arrays.stream(nodes).filter(builder::isUpper).toArray(), effort.beam);
        builder.insert(Arrays.stream(guests).filter(builder::isUpper).toArray(), GUEST_BEAM);
        int[] others = IntStream.concat(Arrays.stream(present), Arrays.stream(guests))
                .sorted()
                .toArray();
        var isGuest = new BitSet();
        Arrays.stream(guests).forEach(isGuest::set);
        BitSet linked = linkInLeaves(Arrays.stream(nodes).sorted().toArray(), others, isGuest);
        builder.relink(Arrays.stream(nodes).filter(node -> !linked.get(node)).toArray());
    }

    /** Returns the nodes that have found their edges. */
    private BitSet linkInLeaves(int[] nodes, int[] others, BitSet isGuest) {
        try (Arena arena = Arena.ofShared()) {
            var candidates = new Candidates(builder.lendLists(), nodes, arena);
            // Near nodes have the same candidates, whose codes and lists are then in the cache.
            int[] ordered = new Leaves(scores, candidates, effort.visits).search(nodes, others, isGuest::get, executor);
            var linked = new BitSet();
            Arrays.stream(nodes).filter(node -> !needsWalk(node, candidates)).forEach(linked::set);
            builder.linkAll(
                    IntStream.concat(Arrays.stream(ordered), Arrays.stream(others))
                            .toArray(),
                    node -> linked.get(node) ? candidates.of(node) : new int[0]);
            return linked;
        }
    }

    /**
     * Whether it has few candidates, or as many as a leaf gives that its code cannot put in order. The nearest may then be
     * missing, as in a tight cluster or in few dimensions.
     */
    private boolean needsWalk(int node, Candidates candidates) {
        return candidates.countWithin(node, Float.POSITIVE_INFINITY) < FEWEST_CANDIDATES
                || candidates.countWithin(node, scores.blur(node)) >= Leaves.PICKS;
    }
}
