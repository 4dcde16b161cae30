package dev.sheaf.segment.build;

import dev.sheaf.vector.CodeRanker;
import java.util.Arrays;
import java.util.BitSet;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/**
 * Finds candidates for many nodes' edges at once, with no graph to walk, as PiPNN does.
 *
 * <p>Each node joins the groups of its few nearest <em>leaders</em>, which are picked at random, and large groups are
 * split in the same way. So a node lies in many small, overlapping <em>leaves</em>. Its candidates are its nearest in each.
 */
final class Leaves {
    private static final int LARGEST_LEAF = 512;
    private static final int MEAN_LEAF = 200;
    private static final int MOST_LEADERS = 1_024;
    private static final int NODES_PER_FIRST_LEADER = 100;
    private static final int NODES_PER_STEP = 4_096;

    /** How many groups a node joins in the first split, and in the second. In any later one it joins one. */
    private static final int FIRST_FANOUT = 10;

    private static final int SECOND_FANOUT = 3;

    /** How many candidates a node takes from each leaf. */
    private static final int PICKS = 4;

    private final BuildScores scores;
    private final BitSet wanted = new BitSet();
    private final Candidates candidates;

    Leaves(BuildScores scores, int[] askers, Candidates candidates) {
        this.scores = scores;
        Arrays.stream(askers).forEach(wanted::set);
        this.candidates = candidates;
    }

    /** The nodes must include those that ask. */
    void search(int[] nodes, BuildExecutor executor) {
        var random = new SplittableRandom(nodes.length);
        int[] leaders =
                sample(nodes, Math.clamp(nodes.length / NODES_PER_FIRST_LEADER, FIRST_FANOUT, MOST_LEADERS), random);
        int[] nearest = new int[nodes.length * FIRST_FANOUT];
        executor.forEach(Math.ceilDiv(nodes.length, NODES_PER_STEP), step -> {
            int from = step * NODES_PER_STEP;
            CodeRanker ranker = scores.ranker();
            ranker.aimAt(leaders);
            int[] some = ranker.nearest(
                    Arrays.copyOfRange(nodes, from, Math.min(nodes.length, from + NODES_PER_STEP)), FIRST_FANOUT);
            System.arraycopy(some, 0, nearest, from * FIRST_FANOUT, some.length);
        });
        int[][] groups = groups(nodes, nearest, leaders.length);
        executor.forEach(
                groups.length,
                group -> split(groups[group], SECOND_FANOUT, scores.ranker(), new SplittableRandom(group)));
    }

    private void split(int[] nodes, int fanout, CodeRanker ranker, SplittableRandom random) {
        if (nodes.length <= LARGEST_LEAF) {
            searchLeaf(nodes, ranker);
            return;
        }
        int[] leaders = sample(nodes, Math.min(MOST_LEADERS, Math.ceilDiv(nodes.length * fanout, MEAN_LEAF)), random);
        ranker.aimAt(leaders);
        for (int[] group : groups(nodes, ranker.nearest(nodes, fanout), leaders.length)) {
            if (fanout == 1 && group.length > nodes.length / 10 * 9) {
                // The codes cannot tell these apart.
                split(Arrays.copyOfRange(group, 0, group.length / 2), 1, ranker, random);
                split(Arrays.copyOfRange(group, group.length / 2, group.length), 1, ranker, random);
            } else {
                split(group, 1, ranker, random);
            }
        }
    }

    private void searchLeaf(int[] leaf, CodeRanker ranker) {
        int[] askers = askersAmong(leaf);
        if (askers.length == 0) {
            return;
        }
        // A node finds itself too.
        int picks = Math.min(PICKS + 1, leaf.length);
        ranker.aimAt(leaf);
        int[] nearest = ranker.nearest(askers, picks);
        for (int i = 0; i < askers.length; i++) {
            candidates.offer(askers[i], leaf, nearest, i * picks, (i + 1) * picks);
        }
    }

    private int[] askersAmong(int[] leaf) {
        int[] askers = new int[leaf.length];
        int count = 0;
        for (int node : leaf) {
            askers[count] = node;
            count += wanted.get(node) ? 1 : 0;
        }
        return Arrays.copyOf(askers, count);
    }

    /** One from each stretch, so that none is taken twice. */
    private static int[] sample(int[] nodes, int count, SplittableRandom random) {
        return IntStream.range(0, count)
                .map(i -> nodes[
                        random.nextInt(
                                (int) ((long) i * nodes.length / count), (int) ((i + 1L) * nodes.length / count))])
                .toArray();
    }

    private static int[][] groups(int[] nodes, int[] nearestLeaders, int leaders) {
        int fanout = nearestLeaders.length / nodes.length;
        int[] sizes = new int[leaders];
        for (int result : nearestLeaders) {
            sizes[CodeRanker.target(result)]++;
        }
        int[][] groups = new int[leaders][];
        Arrays.setAll(groups, leader -> new int[sizes[leader]]);
        for (int i = nearestLeaders.length - 1; i >= 0; i--) {
            int leader = CodeRanker.target(nearestLeaders[i]);
            groups[leader][--sizes[leader]] = nodes[i / fanout];
        }
        return groups;
    }
}
