package dev.sheaf.segment.graph;

import dev.sheaf.segment.layout.Bisect;
import dev.sheaf.segment.layout.Section;
import dev.sheaf.segment.layout.SectionKind;
import dev.sheaf.segment.layout.Sections;
import dev.sheaf.storage.Memory;
import org.jspecify.annotations.Nullable;

/**
 * A Vamana graph under a few sparse levels that lead a search to the right region.
 *
 * <p>Each distinct vector is one node, numbered as its first row. Further rows with the same vector, its
 * <em>duplicates</em>, follow all nodes; as nodes they would fill each other's edges and cut the graph apart.
 *
 * @param edges for each node, {@link #DEGREE} neighbours, padded with {@link #NONE}
 * @param upperNodes a sorted {@link #upperKey} for each item of {@code upperEdges}
 * @param duplicateNodes for each duplicate row, its node, sorted
 * @param entry a node of the top level, where a search starts that has no use for the landmarks
 * @param wear the shares of nodes removed by all the merges that reused this graph, added up. A stopgap starts worn out.
 */
public record Graph(
        Section edges,
        Section upperNodes,
        Section upperEdges,
        Section duplicateNodes,
        int entry,
        int topLevel,
        float wear,
        @Nullable Landmarks landmarks) {
    public static final int DEGREE = SectionKind.NEIGHBOURS_PER_LIST;

    /** While a graph is being built, lists may grow to this length between prunings. */
    public static final int BUILD_SLOTS = 40;

    public static final int NONE = -1;

    public static @Nullable Graph read(Sections sections) {
        Section info = sections.get(SectionKind.GRAPH_INFO);
        if (info.count() == 0) {
            return null;
        }
        return new Graph(
                sections.get(SectionKind.EDGES),
                sections.get(SectionKind.UPPER_NODES),
                sections.get(SectionKind.UPPER_EDGES),
                sections.get(SectionKind.DUPLICATE_NODES),
                info.getInt(0),
                info.getInt(1),
                Float.intBitsToFloat(info.getInt(2)),
                info.count() > 3
                        ? new Landmarks(sections.get(SectionKind.SKETCHES), info.getInt(3), row -> row, info.getInt(4))
                        : null);
    }

    public static long upperKey(int level, int node) {
        return ((long) level << Integer.SIZE) | node;
    }

    public static int levelOf(long upperKey) {
        return (int) (upperKey >>> Integer.SIZE);
    }

    /** One neighbour from the list at an address. */
    public static int neighbour(long list, int slot) {
        return Memory.getInt(list + (long) slot * Integer.BYTES);
    }

    /** The neighbours in the list at an address. */
    public static int[] neighbours(long list) {
        return neighbours(list, DEGREE);
    }

    /** The same for a list of so many slots. */
    public static int[] neighbours(long list, int slots) {
        int count = 0;
        while (count < slots && neighbour(list, count) != NONE) {
            count++;
        }
        int[] neighbours = new int[count];
        Memory.getInts(list, neighbours, count);
        return neighbours;
    }

    /** Only while the graph is being built. */
    public void setNeighbours(int level, int node, int[] neighbours) {
        long list = list(level, node);
        for (int slot = 0; slot < slots(); slot++) {
            Memory.putInt(list + (long) slot * Integer.BYTES, slot < neighbours.length ? neighbours[slot] : NONE);
        }
    }

    public Graph enteredAt(int node, int level) {
        return new Graph(edges, upperNodes, upperEdges, duplicateNodes, node, level, wear, landmarks);
    }

    public Graph with(@Nullable Landmarks others) {
        return new Graph(edges, upperNodes, upperEdges, duplicateNodes, entry, topLevel, wear, others);
    }

    public int nodeCount() {
        return (int) edges.count();
    }

    /** The length of each list: {@link #DEGREE}, or more while the graph is being built. */
    public int slots() {
        return edges.stride() / Integer.BYTES;
    }

    /** The address of a node's neighbours on a level that it is part of. */
    public long list(int level, int node) {
        if (level == 0) {
            return edges.address(node);
        }
        return upperEdges.address(upperPlace(upperKey(level, node)));
    }

    /** The place among the upper nodes of the first key that is not less than this one. */
    public long upperPlace(long key) {
        return Bisect.first(0, upperNodes.count(), i -> upperNodes.getLong(i) >= key);
    }

    /** The same for several nodes. */
    public void lists(int level, int[] nodes, int count, long[] lists) {
        if (level == 0) {
            edges.addresses(nodes, count, lists);
            return;
        }
        for (int i = 0; i < count; i++) {
            lists[i] = list(level, nodes[i]);
        }
    }

    public boolean hasDuplicates() {
        return duplicateNodes.count() > 0;
    }

    /** A node's duplicates are the rows from this one up to that of the next node. */
    public int firstDuplicate(int node) {
        return nodeCount()
                + (int) Bisect.first(0, duplicateNodes.count(), duplicate -> duplicateNodes.getInt(duplicate) >= node);
    }

    public int nodeOf(int row) {
        return row < nodeCount() ? row : duplicateNodes.getInt(row - nodeCount());
    }
}
