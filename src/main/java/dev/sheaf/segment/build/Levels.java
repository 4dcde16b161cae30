package dev.sheaf.segment.build;

import dev.sheaf.segment.graph.Graph;
import dev.sheaf.segment.layout.Section;
import dev.sheaf.storage.Memory;
import java.lang.foreign.Arena;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** Chooses each node's top level, and lays out a graph for them. */
final class Levels {
    private Levels() {}

    /** Reused nodes keep their level. Of the others, one in {@link Graph#DEGREE} rises above each level. */
    static byte[] choose(int nodeCount, @Nullable BaseGraph base) {
        byte[] levels = new byte[nodeCount];
        var random = new SplittableRandom(~nodeCount);
        for (int node = 0; node < nodeCount; node++) {
            while (random.nextInt(Graph.DEGREE) == 0) {
                levels[node]++;
            }
        }
        if (base != null) {
            base.kept().stream().filter(node -> node != Graph.NONE).forEach(node -> levels[node] = 0);
            Section upperNodes = base.graph().upperNodes();
            for (long i = 0; i < upperNodes.count(); i++) {
                int node = base.kept().get((int) upperNodes.getLong(i));
                if (node != Graph.NONE) {
                    levels[node] = (byte) Graph.levelOf(upperNodes.getLong(i));
                }
            }
        }
        return levels;
    }

    /** A graph with no edges and no entry, whose lists have so many slots. */
    static Graph emptyGraph(byte[] levels, int slots, float wear, Arena arena) {
        long[] upperKeys = IntStream.range(0, levels.length)
                .filter(node -> levels[node] > 0)
                .boxed()
                .flatMapToLong(
                        node -> LongStream.rangeClosed(1, levels[node]).map(level -> Graph.upperKey((int) level, node)))
                .sorted()
                .toArray();
        Section edges = Section.allocate(arena, slots * Integer.BYTES, levels.length);
        Section upperNodes = Section.allocate(arena, Long.BYTES, upperKeys.length);
        Section upperEdges = Section.allocate(arena, edges.stride(), upperKeys.length);
        for (int i = 0; i < upperKeys.length; i++) {
            Memory.view(upperNodes.address(i), Long.BYTES).putLong(upperKeys[i]);
            Memory.ALL.asSlice(upperEdges.address(i), edges.stride()).fill((byte) Graph.NONE);
        }
        for (int node = 0; node < levels.length; node++) {
            Memory.ALL.asSlice(edges.address(node), edges.stride()).fill((byte) Graph.NONE);
        }
        return new Graph(
                edges, upperNodes, upperEdges, Section.allocate(arena, Integer.BYTES, 0), Graph.NONE, -1, wear, null);
    }
}
