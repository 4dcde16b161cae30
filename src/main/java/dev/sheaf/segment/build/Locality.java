package dev.sheaf.segment.build;

import dev.sheaf.segment.graph.Graph;
import dev.sheaf.segment.graph.Landmarks;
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
        int size = placeLandmarks(graph, placed, order);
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

    /** They go first, so that their sketches fill the first blocks. */
    private static int placeLandmarks(Graph graph, BitSet placed, Ints order) {
        Landmarks landmarks = graph.landmarks();
        if (landmarks == null) {
            return 0;
        }
        for (int place = 0; place < landmarks.count(); place++) {
            order.set(place, landmarks.nodes().applyAsInt(place));
            placed.set(order.get(place));
        }
        return landmarks.count();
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
