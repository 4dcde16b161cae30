package dev.sheaf.segment.build;

import dev.sheaf.segment.build.WalkTraces.Trace;
import dev.sheaf.segment.graph.Graph;
import dev.sheaf.segment.graph.RecallCurve;
import dev.sheaf.segment.search.GraphWalk;
import dev.sheaf.segment.search.QueryScorer;
import dev.sheaf.segment.search.Scan;
import dev.sheaf.segment.search.TopK;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/** Measures a graph's {@link RecallCurve} by searching for vectors that are not in it yet, as real queries are not. */
final class Calibration {
    private static final int WIDEST = 2_048;
    private static final int QUERIES_PER_PASS = 8;
    private static final int WORDS_PER_STRETCH = 64;

    /** Stands for the slack of a beam that nothing could make longer. */
    private static final float ENDLESS = 100;

    private static final int DEEPEST = RecallCurve.DEPTHS.getLast();

    private Calibration() {}

    static RecallCurve measure(Graph graph, int[] heldOut, IntFunction<QueryScorer> scorers, BuildExecutor executor) {
        if (heldOut.length == 0) {
            return new RecallCurve(new int[0], new float[RecallCurve.DEPTHS.size()][0], null);
        }
        var present = new BitSet();
        present.set(0, graph.nodeCount());
        Arrays.stream(heldOut).forEach(present::clear);
        // No query walks further than a scan would cost.
        int widest = Scan.cost(graph.nodeCount(), graph.nodeCount());
        int[] widths = RecallCurve.widthsUpTo(Math.clamp(widest, RecallCurve.NARROWEST, WIDEST));
        Trace[][] byQuery = new Trace[heldOut.length][];
        long[] words = present.toLongArray();
        executor.forEach(Math.ceilDiv(heldOut.length, QUERIES_PER_PASS), pass -> {
            int first = pass * QUERIES_PER_PASS;
            List<QueryScorer> queries = Arrays.stream(
                            heldOut, first, Math.min(heldOut.length, first + QUERIES_PER_PASS))
                    .mapToObj(scorers)
                    .toList();
            List<TopK> truths = trueNeighbours(graph, queries, words, executor);
            for (int i = 0; i < queries.size(); i++) {
                byQuery[first + i] = traces(graph, queries.get(i), truths.get(i).nearestFirst(), widths);
            }
        });

        return curve(widths, byQuery, executor);
    }

    private static RecallCurve curve(int[] widths, Trace[][] byQuery, BuildExecutor executor) {
        float[][] recalls = new float[RecallCurve.DEPTHS.size()][widths.length];
        float[][] slacks = new float[RecallCurve.DEPTHS.size()][widths.length];
        executor.forEach(recalls.length, depth -> {
            var traces = new WalkTraces(
                    RecallCurve.DEPTHS.get(depth),
                    widths,
                    Arrays.stream(byQuery).map(query -> query[depth]).toList());
            for (int point = 0; point < widths.length; point++) {
                recalls[depth][point] = traces.recall(point);
                slacks[depth][point] = traces.slack(point);
            }
        });
        return new RecallCurve(widths, recalls, slacks);
    }

    /** Scans a stretch of codes for all the queries while it is in the cache. */
    private static List<TopK> trueNeighbours(
            Graph graph, List<QueryScorer> queries, long[] words, BuildExecutor executor) {
        List<TopK> truths = queries.stream()
                .map(query -> new TopK(DEEPEST, Comparator.comparingInt(TopK.Candidate::row), firstBound(graph, query)))
                .toList();
        List<Scan> scans = IntStream.range(0, queries.size())
                .mapToObj(i -> new Scan(queries.get(i), Scan.BRISK_DEVIATIONS, 0, truths.get(i)))
                .toList();
        for (int word = 0; word < words.length; word += WORDS_PER_STRETCH) {
            executor.checkWanted();
            for (Scan scan : scans) {
                scan.over(words, word, Math.min(words.length, word + WORDS_PER_STRETCH));
            }
        }
        return truths;
    }

    /** Any nodes bound the gap to the same number of nearest. A walk's are near, which spares the scan most reads. */
    private static double firstBound(Graph graph, QueryScorer scorer) {
        GraphWalk walk = GraphWalk.enter(graph, scorer, DEEPEST).descendTo(0);
        walk.expand(RecallCurve.NARROWEST);
        if (walk.size() < DEEPEST) {
            return Double.POSITIVE_INFINITY;
        }
        return IntStream.range(0, DEEPEST)
                .mapToDouble(position -> scorer.exactGap(walk.node(position)))
                .max()
                .orElseThrow();
    }

    /** One query's trace for each depth, from a single widening walk. */
    private static Trace[] traces(Graph graph, QueryScorer scorer, List<TopK.Candidate> truth, int[] widths) {
        int[] trueNodes = truth.stream().mapToInt(TopK.Candidate::row).sorted().toArray();
        int[] trueRanks = new int[trueNodes.length];
        for (int rank = 0; rank < truth.size(); rank++) {
            trueRanks[Arrays.binarySearch(trueNodes, truth.get(rank).row())] = rank;
        }

        Trace[] traces = new Trace[RecallCurve.DEPTHS.size()];
        Arrays.setAll(traces, _ -> new Trace(new float[widths.length], new float[widths.length]));
        GraphWalk walk =
                GraphWalk.enter(graph, scorer, widths[widths.length - 1]).descendTo(0);
        int[] found = new int[RecallCurve.DEPTHS.size()];
        for (int point = 0; point < widths.length; point++) {
            if (found[found.length - 1] < truth.size()) {
                walk.expand(widths[point]);
                found = countFound(walk, widths[point], trueNodes, trueRanks);
            }
            for (int depth = 0; depth < found.length; depth++) {
                int topK = RecallCurve.DEPTHS.get(depth);
                traces[depth].recalls()[point] = (float) found[depth] / Math.min(topK, truth.size());
                traces[depth].slacks()[point] = slack(walk, topK, widths[point]);
            }
        }
        return traces;
    }

    private static float slack(GraphWalk walk, int topK, int width) {
        if (walk.size() < Math.max(topK, width) || !(walk.gap(topK - 1) > 0 && Float.isFinite(walk.gap(topK - 1)))) {
            return ENDLESS;
        }
        return width < topK
                ? 0
                : (float) Math.min(Math.log((double) walk.gap(width - 1) / walk.gap(topK - 1)), ENDLESS);
    }

    private static int[] countFound(GraphWalk walk, int width, int[] trueNodes, int[] trueRanks) {
        int[] found = new int[RecallCurve.DEPTHS.size()];
        // True neighbours lie at the front of the beam, as estimates are off by a few per cent at most.
        for (int position = 0; position < Math.min(Math.min(width, walk.size()), 4 * DEEPEST); position++) {
            int index = Arrays.binarySearch(trueNodes, walk.node(position));
            for (int depth = 0; index >= 0 && depth < found.length; depth++) {
                found[depth] += trueRanks[index] < RecallCurve.DEPTHS.get(depth) ? 1 : 0;
            }
        }
        return found;
    }
}
