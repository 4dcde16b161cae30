package dev.sheaf.segment.build;

import dev.sheaf.segment.codes.Sketches;
import dev.sheaf.segment.graph.Graph;
import dev.sheaf.segment.graph.Landmarks;
import dev.sheaf.segment.graph.RecallCurve;
import dev.sheaf.segment.search.GraphWalk;
import dev.sheaf.segment.search.QueryScorer;
import dev.sheaf.vector.SketchFilter;
import java.lang.foreign.Arena;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.LongStream;

/**
 * Chooses a built graph's {@link Landmarks}, and tries them out.
 *
 * @param heldOut nodes that are not in the graph yet
 */
@SuppressWarnings("ArrayRecordComponent") // Never compared.
record LandmarkChoice(Graph graph, int[] heldOut, BuildScores scores, BuildExecutor executor) {
    /** More would take longer to scan than they save. */
    private static final int MOST = 1_024;

    /** With fewer, a descent is as quick. */
    private static final int FEWEST = 2 * SketchFilter.BLOCK;

    /** No walk starts on a level that has more nodes than this for each landmark. */
    private static final int NODES_FOR_EACH = 256;

    /** A walk has gone astray when it ends this many times as far as another. */
    private static final float ASTRAY = 1.2f;

    private static final int TOLERATED_ONE_IN = 100;

    /** Returns the graph with landmarks, unless it is too small for them or they do worse than a descent. */
    Graph addLandmarks(Arena arena) {
        int lowest = 0;
        while (sizeOf(lowest) > (long) MOST * NODES_FOR_EACH) {
            lowest++;
        }
        int[] nodes = spreadOver(lowest + 1);
        int count = nodes.length / SketchFilter.BLOCK * SketchFilter.BLOCK;
        if (count < FEWEST) {
            return graph;
        }
        Sketches sketches = Sketches.allocate(arena, scores.dimension(), count);
        for (int place = 0; place < count; place++) {
            sketches.put(place, scores.codes().sketches().get(nodes[place]));
        }
        // Among more clusters than there are landmarks, only a higher level leads from one to the next.
        for (int level = lowest; level <= lowest + 1; level++) {
            Graph marked = graph.with(new Landmarks(sketches.blocks(), count, place -> nodes[place], level));
            if (doesAsWell(marked)) {
                return marked;
            }
        }
        return graph;
    }

    private int[] spreadOver(int level) {
        int[] absent = Arrays.stream(heldOut).sorted().toArray();
        long first = startOf(level);
        long size = sizeOf(level);
        long wanted = Math.min(size, MOST);
        return LongStream.range(0, wanted)
                .mapToInt(place -> (int) graph.upperNodes().getLong(first + place * size / wanted))
                .filter(node -> Arrays.binarySearch(absent, node) < 0)
                .toArray();
    }

    private boolean doesAsWell(Graph marked) {
        var excessAstray = new AtomicInteger();
        executor.forEach(heldOut.length, i -> {
            QueryScorer scorer = scores.scorer(heldOut[i]);
            float fromLandmarks = leastGap(marked, scorer);
            float fromTop = leastGap(graph, scorer);
            excessAstray.addAndGet(fromLandmarks > ASTRAY * fromTop ? 1 : fromTop > ASTRAY * fromLandmarks ? -1 : 0);
        });
        return excessAstray.get() <= heldOut.length / TOLERATED_ONE_IN;
    }

    private static float leastGap(Graph walked, QueryScorer scorer) {
        GraphWalk walk = GraphWalk.enter(walked, scorer, RecallCurve.NARROWEST).descendTo(0);
        walk.expand(RecallCurve.NARROWEST);
        return walk.gap(0);
    }

    private long sizeOf(int level) {
        return level == 0 ? graph.nodeCount() : startOf(level + 1) - startOf(level);
    }

    private long startOf(int upperLevel) {
        return graph.upperPlace(Graph.upperKey(upperLevel, 0));
    }
}
