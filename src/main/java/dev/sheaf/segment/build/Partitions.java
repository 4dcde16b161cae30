package dev.sheaf.segment.build;

import java.lang.foreign.Arena;
import java.util.BitSet;
import java.util.stream.IntStream;

/**
 * Overlapping groups of nearby nodes, none larger than a given size. Each node is at <em>home</em> in the partition of
 * its nearest centre, and a <em>guest</em> in that of the next, which gives the graph its edges across their border.
 */
final class Partitions {
    /** Homes take this share of a partition on average. Guests take as much again, and the rest allows for unevenness. */
    private static final double MEAN_HOME_SHARE = 0.4;

    /** Even a region that could not be split leaves room for guests. */
    private static final double MOST_HOME_SHARE = 0.7;

    private static final int NOWHERE = -1;

    private final Ints nodes;
    private final Ints homes;
    private final Ints visits;
    private int count = 1;

    private Partitions(Ints nodes, Workspace workspace) {
        this.nodes = nodes;
        homes = workspace.ints(nodes.length());
        visits = workspace.ints(nodes.length());
    }

    /** The nodes must be in rising order. If they all fit, they make one partition. */
    static Partitions of(BuildScores scores, Ints nodes, Workspace workspace, BuildExecutor executor) {
        var partitions = new Partitions(nodes, workspace);
        int capacity = workspace.partitionRows();
        if (nodes.length() > capacity) {
            int wanted = (int) Math.ceil(nodes.length() / (MEAN_HOME_SHARE * capacity));
            try (Arena arena = Arena.ofShared()) {
                Centres centres = Centres.fit(scores, nodes, wanted, arena, executor);
                executor.forEach(
                        nodes.length(),
                        workspace.overVectors(
                                nodes.length(),
                                i -> scores.vectorAddress(nodes.get(i)),
                                scores.dimension(),
                                i -> partitions.assign(i, centres)));
                partitions.balance(centres, capacity, executor);
            }
        }
        return partitions;
    }

    private void assign(int i, Centres centres) {
        double[] gaps = centres.gaps(nodes.get(i));
        int home = Centres.nearest(gaps, _ -> true);
        homes.set(i, home);
        visits.set(i, Centres.nearest(gaps, centre -> centre != home));
    }

    /** Sends the nodes that would overfill a partition to the next nearest. */
    private void balance(Centres centres, int capacity, BuildExecutor executor) {
        count = centres.count();
        int[] sizes = new int[count];
        int mostAtHome = (int) Math.ceil(MOST_HOME_SHARE * capacity);
        for (int i = 0; i < nodes.length(); i++) {
            if (sizes[homes.get(i)] >= mostAtHome) {
                executor.checkWanted();
                visits.set(i, homes.get(i));
                homes.set(i, Centres.nearest(centres.gaps(nodes.get(i)), centre -> sizes[centre] < mostAtHome));
            }
            sizes[homes.get(i)]++;
        }
        for (int i = 0; i < nodes.length(); i++) {
            if (sizes[visits.get(i)] >= capacity) {
                executor.checkWanted();
                int home = homes.get(i);
                visits.set(
                        i,
                        Centres.nearest(
                                centres.gaps(nodes.get(i)), centre -> centre != home && sizes[centre] < capacity));
            }
            if (visits.get(i) != NOWHERE) {
                sizes[visits.get(i)]++;
            }
        }
    }

    int count() {
        return count;
    }

    /** One partition's nodes, in rising order, and whether each is at home in it. */
    @SuppressWarnings("ArrayRecordComponent") // Never compared.
    record Members(int[] nodes, BitSet atHome) {}

    Members members(int partition) {
        int[] members = IntStream.range(0, nodes.length())
                .filter(i -> homes.get(i) == partition || visits.get(i) == partition)
                .toArray();
        var atHome = new BitSet();
        for (int member = 0; member < members.length; member++) {
            atHome.set(member, homes.get(members[member]) == partition);
            members[member] = nodes.get(members[member]);
        }
        return new Members(members, atHome);
    }
}
