package dev.sheaf.segment.build;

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

    /** The curve keeps the mean less this many standard errors, so that sampling luck seldom makes it promise too much. */
    private static final double STANDARD_ERRORS = 3;

    private static final int DEEPEST = RecallCurve.DEPTHS.getLast();

    private Calibration() {}

    static RecallCurve measure(Graph graph, int[] heldOut, IntFunction<QueryScorer> scorers, BuildExecutor executor) {
        if (heldOut.length == 0) {
            return new RecallCurve(new int[0], new float[RecallCurve.DEPTHS.size()][0]);
        }
        var present = new BitSet();
        present.set(0, graph.nodeCount());
        Arrays.stream(heldOut).forEach(present::clear);
        // No query walks further than a scan would cost.
        int widest = Scan.cost(graph.nodeCount(), graph.nodeCount());
        int[] widths = RecallCurve.widthsUpTo(Math.clamp(widest, RecallCurve.NARROWEST, WIDEST));
        float[][][] byQuery = new float[heldOut.length][][];
        long[] words = present.toLongArray();
        executor.forEach(Math.ceilDiv(heldOut.length, QUERIES_PER_PASS), pass -> {
            int first = pass * QUERIES_PER_PASS;
            List<QueryScorer> queries = Arrays.stream(
                            heldOut, first, Math.min(heldOut.length, first + QUERIES_PER_PASS))
                    .mapToObj(scorers)
                    .toList();
            List<TopK> truths = trueNeighbours(graph, queries, words, executor);
            for (int i = 0; i < queries.size(); i++) {
                byQuery[first + i] =
                        recalls(graph, queries.get(i), truths.get(i).nearestFirst(), widths);
            }
        });

        float[][] curves = new float[RecallCurve.DEPTHS.size()][widths.length];
        for (int depth = 0; depth < curves.length; depth++) {
            for (int point = 0; point < widths.length; point++) {
                curves[depth][point] = cautiousMean(byQuery, depth, point);
            }
        }
        return new RecallCurve(widths, curves);
    }

    /** Scans a stretch of codes for all the queries while it is in the cache. */
    private static List<TopK> trueNeighbours(
            Graph graph, List<QueryScorer> queries, long[] words, BuildExecutor executor) {
        List<TopK> truths = queries.stream()
                .map(query -> new TopK(DEEPEST, Comparator.comparingInt(TopK.Candidate::row), firstBound(graph, query)))
                .toList();
        List<Scan> scans = IntStream.range(0, queries.size())
                .mapToObj(i -> new Scan(queries.get(i), 0, truths.get(i)))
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

    /** One query's recall at each depth and width, from a single widening walk. */
    private static float[][] recalls(Graph graph, QueryScorer scorer, List<TopK.Candidate> truth, int[] widths) {
        int[] trueNodes = truth.stream().mapToInt(TopK.Candidate::row).sorted().toArray();
        int[] trueRanks = new int[trueNodes.length];
        for (int rank = 0; rank < truth.size(); rank++) {
            trueRanks[Arrays.binarySearch(trueNodes, truth.get(rank).row())] = rank;
        }

        float[][] recalls = new float[RecallCurve.DEPTHS.size()][widths.length];
        GraphWalk walk =
                GraphWalk.enter(graph, scorer, widths[widths.length - 1]).descendTo(0);
        int[] found = new int[RecallCurve.DEPTHS.size()];
        for (int point = 0; point < widths.length; point++) {
            if (found[found.length - 1] < truth.size()) {
                walk.expand(widths[point]);
                found = countFound(walk, widths[point], trueNodes, trueRanks);
            }
            for (int depth = 0; depth < found.length; depth++) {
                recalls[depth][point] = (float) found[depth] / Math.min(RecallCurve.DEPTHS.get(depth), truth.size());
            }
        }
        return recalls;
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

    private static float cautiousMean(float[][][] byQuery, int depth, int point) {
        double sum = 0;
        double squares = 0;
        for (float[][] query : byQuery) {
            sum += query[depth][point];
            squares += (double) query[depth][point] * query[depth][point];
        }
        double mean = sum / byQuery.length;
        double variance = Math.max(0, squares / byQuery.length - mean * mean);
        return (float) (mean - STANDARD_ERRORS * Math.sqrt(variance / byQuery.length));
    }
}
