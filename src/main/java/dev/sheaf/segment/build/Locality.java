package dev.sheaf.segment.build;

import dev.sheaf.segment.graph.Graph;
import java.util.BitSet;

/** Orders nodes so that neighbours share pages: a walk then misses the cache, and the disk, less often. */
final class Locality {
    /** How many nodes grow from one seed before the order moves on to the group's rim. */
    private static final int GROUP = 256;

    /** Lists are sorted nearest first, and only short edges say where a node belongs. */
    private static final int SHORT_EDGES = 8;

    private Locality() {}

    static Ints order(Graph graph, Workspace workspace) {
        Ints order = workspace.ints(graph.nodeCount());
        var placed = new BitSet(order.length());
        // Placed nodes that may still have neighbours to place; the newest is the next seed.
        Ints rim = workspace.ints(order.length());
        int rimSize = 0;
        int size = 0;
        for (int unplaced = 0; size < order.length(); ) {
            int next = size;
            int end = size + GROUP;
            if (rimSize > 0) {
                size = placeNeighbours(graph, rim.get(--rimSize), placed, order, size);
            } else {
                unplaced = placed.nextClearBit(unplaced);
                placed.set(unplaced);
                order.set(size++, unplaced);
            }
            for (; next < size && size < end; next++) {
                size = placeNeighbours(graph, order.get(next), placed, order, size);
            }
            for (int last = size - 1; last >= next; last--) {
                rim.set(rimSize++, order.get(last));
            }
        }
        return order;
    }

    private static int placeNeighbours(Graph graph, int node, BitSet placed, Ints order, int size) {
        long list = graph.list(0, node);
        int newSize = size;
        for (int slot = 0; slot < SHORT_EDGES; slot++) {
            int neighbour = Graph.neighbour(list, slot);
            if (neighbour != Graph.NONE && !placed.get(neighbour)) {
                placed.set(neighbour);
                order.set(newSize++, neighbour);
            }
        }
        return newSize;
    }
}
