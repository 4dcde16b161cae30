package dev.sheaf.segment.build;

import dev.sheaf.segment.graph.Graph;
import dev.sheaf.segment.layout.Section;
import dev.sheaf.storage.Memory;
import dev.sheaf.vector.CodeRanker;
import java.lang.foreign.Arena;
import java.util.stream.Stream;

/**
 * The nearest nodes that have been offered to each node so far. They take the place of its edges in a graph's lowest lists,
 * which nothing may walk meanwhile.
 */
final class Candidates {
    /** A gap keeps the high half of its bits. */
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
        }
    }

    /** Takes some of a {@link CodeRanker}'s results among the targets. */
    void offer(int node, int[] targets, int[] results, int from, int to) {
        long list = graph.list(0, node);
        long listGaps = gaps.address(node);
        synchronized (locks[node % LOCKS]) {
            for (int i = from; i < to; i++) {
                int other = targets[CodeRanker.target(results[i])];
                if (other != node) {
                    add(list, listGaps, other, (short)
                            (Float.floatToRawIntBits(CodeRanker.gap(results[i])) >>> Short.SIZE));
                }
            }
        }
    }

    private static void add(long list, long listGaps, int other, short gap) {
        int slot = 0;
        for (; slot < Graph.BUILD_SLOTS && Graph.neighbour(list, slot) != Graph.NONE; slot++) {
            if (Graph.neighbour(list, slot) == other) {
                return;
            }
        }
        if (slot == Graph.BUILD_SLOTS) {
            slot = 0;
            for (int next = 1; next < Graph.BUILD_SLOTS; next++) {
                slot = gapAt(listGaps, next) > gapAt(listGaps, slot) ? next : slot;
            }
            if (gapAt(listGaps, slot) <= gap) {
                return;
            }
        }
        Memory.putInt(list + (long) slot * Integer.BYTES, other);
        Memory.putShort(listGaps + (long) slot * Short.BYTES, gap);
    }

    int[] of(int node) {
        return Graph.neighbours(graph.list(0, node), Graph.BUILD_SLOTS);
    }

    /** How many of a node's candidates seem farther than this. */
    int countBeyond(int node, float gap) {
        int count = 0;
        for (int slot = 0; slot < Graph.BUILD_SLOTS; slot++) {
            count += Float.intBitsToFloat(gapAt(gaps.address(node), slot) << Short.SIZE) > gap ? 1 : 0;
        }
        return count;
    }

    private static short gapAt(long listGaps, int slot) {
        return Memory.getShort(listGaps + (long) slot * Short.BYTES);
    }
}
