package dev.sheaf.segment.build;

import dev.sheaf.segment.graph.Graph;
import dev.sheaf.segment.layout.Bisect;
import dev.sheaf.segment.layout.Section;
import dev.sheaf.storage.Memory;
import dev.sheaf.vector.CodeRanker;
import java.lang.foreign.Arena;
import java.util.stream.Stream;

/**
 * The nearest nodes that have been offered to each node so far, in order. They take the place of its edges in a graph's lowest lists,
 * which nothing may walk meanwhile.
 */
final class Candidates {
    /** A gap keeps the high half of its bits. That of an empty slot is all ones: it sorts last, and is NaN as a float. */
    static final int BYTES_PER_NODE = Graph.BUILD_SLOTS * Short.BYTES;

    private static final int LOCKS = 256;

    private final Graph graph;
    private final Section gaps;
    private final Object[] locks = Stream.generate(Object::new).limit(LOCKS).toArray();

    Candidates(Graph graph, int[] nodes, Arena arena) {
        this.graph = graph;
        gaps = Section.allocate(arena, BYTES_PER_NODE, graph.nodeCount());
        for (int node : nodes) {
            Memory.ALL.asSlice(graph.list(0, node), graph.edges().stride()).fill((byte) Graph.NONE);
            Memory.ALL.asSlice(gaps.address(node), BYTES_PER_NODE).fill((byte) -1);
        }
    }

    /** Takes some of a {@link CodeRanker}'s results among the targets, nearest first. */
    void offer(int node, int[] targets, int[] results, int from, int to) {
        long list = graph.list(0, node);
        long listGaps = gaps.address(node);
        synchronized (locks[node % LOCKS]) {
            for (int i = from; i < to; i++) {
                int other = targets[CodeRanker.target(results[i])];
                int gap = Float.floatToRawIntBits(CodeRanker.gap(results[i])) >>> Short.SIZE;
                if (gap >= gapAt(listGaps, Graph.BUILD_SLOTS - 1)) {
                    return;
                }
                if (other != node) {
                    add(list, listGaps, other, gap);
                }
            }
        }
    }

    private static void add(long list, long listGaps, int other, int gap) {
        int place = 0;
        for (; gapAt(listGaps, place) <= gap; place++) {
            if (Graph.neighbour(list, place) == other) {
                return;
            }
        }
        for (int slot = Graph.BUILD_SLOTS - 1; slot > place; slot--) {
            Memory.putInt(list + (long) slot * Integer.BYTES, Graph.neighbour(list, slot - 1));
            Memory.putShort(listGaps + (long) slot * Short.BYTES, (short) gapAt(listGaps, slot - 1));
        }
        Memory.putInt(list + (long) place * Integer.BYTES, other);
        Memory.putShort(listGaps + (long) place * Short.BYTES, (short) gap);
    }

    int[] of(int node) {
        return Graph.neighbours(graph.list(0, node), Graph.BUILD_SLOTS);
    }

    /** How many of a node's candidates seem no farther than this. */
    int countWithin(int node, float gap) {
        long listGaps = gaps.address(node);
        return (int) Bisect.first(
                0,
                Graph.BUILD_SLOTS,
                slot -> !(Float.intBitsToFloat(gapAt(listGaps, (int) slot) << Short.SIZE) <= gap));
    }

    private static int gapAt(long listGaps, int slot) {
        return Short.toUnsignedInt(Memory.getShort(listGaps + (long) slot * Short.BYTES));
    }
}
