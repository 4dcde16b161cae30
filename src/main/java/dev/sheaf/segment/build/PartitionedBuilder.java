package dev.sheaf.segment.build;

import dev.sheaf.segment.graph.Graph;
import java.lang.foreign.Arena;
import java.util.Arrays;
import java.util.BitSet;
import java.util.PrimitiveIterator;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Builds a graph that is too large for memory, as DiskANN does (Subramanya and others, 2019): each of some overlapping
 * {@link Partitions} gets a graph of its own from a {@link GraphBuilder}, and a node's lists are merged and pruned.
 * Each level is built that way, by itself.
 */
final class PartitionedBuilder {
    private final BuildScores scores;
    private final GraphEffort effort;
    private final @Nullable BaseGraph base;
    private final BitSet heldOut;
    private final Workspace workspace;
    private final BuildExecutor executor;
    private final byte[] levels;
    private final Graph graph;
    private final EdgeMerger edges;

    /** Each node's number in the base graph, or {@link Graph#NONE}. */
    private final Ints oldNodes;

    /** Each node's number in the partition in hand, or {@link Graph#NONE}. */
    private final Ints places;

    /** The held-out nodes are left for {@link #insert}. */
    PartitionedBuilder(
            BuildScores scores,
            GraphEffort effort,
            @Nullable BaseGraph base,
            BitSet heldOut,
            Arena arena,
            Workspace workspace,
            BuildExecutor executor) {
        this.scores = scores;
        this.effort = effort;
        this.base = base;
        this.heldOut = heldOut;
        this.workspace = workspace;
        this.executor = executor;
        levels = Levels.choose(scores.codes().count(), null);
        heldOut.stream().forEach(node -> levels[node] = 0);
        int entry = heldOut.nextClearBit(0);
        for (int node = 0; node < levels.length; node++) {
            entry = levels[node] > levels[entry] ? node : entry;
        }
        graph = Levels.emptyGraph(levels, Graph.DEGREE, base == null ? 0 : base.wear(), arena)
                .enteredAt(entry, levels[entry]);
        edges = new EdgeMerger(graph, scores);
        oldNodes = workspace.ints(levels.length).setAll(_ -> Graph.NONE);
        places = workspace.ints(levels.length).setAll(_ -> Graph.NONE);
    }

    Graph build() {
        if (base != null) {
            copyEdges(base);
        }
        for (int level = 0; level <= graph.topLevel(); level++) {
            Partitions partitions = Partitions.of(scores, nodesOf(level), workspace, executor);
            for (int partition = 0; partition < partitions.count(); partition++) {
                build(level, partitions.members(partition));
            }
        }
        return graph;
    }

    /** Adds a few nodes to the lowest level of the built graph. */
    void insert(int[] nodes) {
        executor.forEach(nodes.length, i -> link(nodes[i], scores.walkTo(nodes[i], graph, effort.beam)));
    }

    private synchronized void link(int node, int[] candidates) {
        edges.add(0, node, candidates);
        for (int neighbour : Graph.neighbours(graph.list(0, node))) {
            edges.add(0, neighbour, new int[] {node});
        }
    }

    /** Old edges that leave a partition stay in the graph, though no partition sees them. */
    private void copyEdges(BaseGraph from) {
        executor.forEach(from.kept().length(), old -> {
            int node = from.kept().get(old);
            if (node != Graph.NONE) {
                oldNodes.set(node, old);
                edges.add(0, node, from.neighbours(0, old));
            }
        });
    }

    private Ints nodesOf(int level) {
        IntPredicate isOnLevel = node -> levels[node] >= level && !heldOut.get(node);
        int count = (int) IntStream.range(0, levels.length).filter(isOnLevel).count();
        PrimitiveIterator.OfInt nodes =
                IntStream.range(0, levels.length).filter(isOnLevel).iterator();
        return workspace.ints(count).setAll(_ -> nodes.nextInt());
    }

    private void build(int level, Partitions.Members partition) {
        int[] members = partition.nodes();
        try (Arena arena = Arena.ofShared()) {
            Graph built = buildAlone(partition, level == 0 ? base : null, arena);
            executor.forEach(members.length, place -> {
                int[] neighbours = Graph.neighbours(built.list(0, place));
                Arrays.setAll(neighbours, slot -> members[neighbours[slot]]);
                edges.add(level, members[place], neighbours);
            });
        }
    }

    /** The partition's own graph, in which a node's number is its place among the members. */
    private Graph buildAlone(Partitions.Members partition, @Nullable BaseGraph reused, Arena arena) {
        int[] members = partition.nodes();
        IntPredicate isOld = place -> reused != null && oldNodes.get(members[place]) != Graph.NONE;
        IntPredicate isAtHome = partition.atHome()::get;
        Ints order = Permutations.shuffled(members.length, Workspace.MEMORY);
        int[] atHome = order.stream().filter(isOld.negate().and(isAtHome)).toArray();
        int[] guests = order.stream().filter(isOld.or(isAtHome).negate()).toArray();
        BuildScores own = scores.subset(members, arena);
        try (var builder = new GraphBuilder(own, effort.beam, null, arena, executor)) {
            if (reused != null) {
                adopt(
                        reused,
                        partition,
                        IntStream.range(0, members.length).filter(isOld).toArray(),
                        builder);
            }
            new Insertion(builder, own, effort, executor).add(atHome, guests);
            return builder.pruned();
        }
    }

    private void adopt(BaseGraph from, Partitions.Members partition, int[] adopted, GraphBuilder builder) {
        int[] members = partition.nodes();
        for (int place = 0; place < members.length; place++) {
            places.set(members[place], place);
        }
        builder.adopt(
                adopted,
                place -> inPartition(from.neighbours(0, oldNodes.get(members[place]))),
                place -> partition.atHome().get(place)
                        ? inPartition(from.standIns(0, oldNodes.get(members[place])))
                        : new int[0]);
        Arrays.stream(members).forEach(node -> places.set(node, Graph.NONE));
    }

    private int[] inPartition(int[] nodes) {
        return Arrays.stream(nodes)
                .map(places::get)
                .filter(place -> place != Graph.NONE)
                .toArray();
    }
}
