package dev.sheaf.segment.search;

import dev.sheaf.segment.graph.Graph;
import dev.sheaf.segment.reader.Segment;
import dev.sheaf.vector.FullVector;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;

/** One query in one segment: it chooses between a walk of the graph and a scan, and offers what it finds. */
public final class SegmentSearch {
    /** Re-ranking skips a candidate whose estimate is this many standard deviations too far. */
    static final float RERANK_DEVIATIONS = 3;

    /** A query that wants more gets a scan that misses nothing. */
    private static final double HIGHEST_BRISK_RECALL = 0.99;

    private final Segment segment;
    private final FullVector target;
    private final RowSelection rows;
    private final int source;
    private final TopK nearest;
    private final Sweep sweep;

    private @Nullable Walked walked;

    /** Rows are in graph order, so a scan that starts near the query brings the bound down early. */
    private int nearRow;

    private float sketchDeviations = QueryScorer.SCAN_DEVIATIONS;

    /** The selected nodes in a walk's beam, nearest first by their estimates. */
    @SuppressWarnings("ArrayRecordComponent") // Never compared.
    private record Walked(Graph graph, QueryScorer scorer, int[] nodes, float[] gaps, int count) {}

    /** Searches among the rows. Candidates carry {@code source}, the caller's number for the segment. */
    public SegmentSearch(
            Segment segment, FullVector target, RowSelection rows, int source, TopK nearest, SpareCores cores) {
        this.segment = segment;
        this.target = target;
        this.rows = rows;
        this.source = source;
        this.nearest = nearest;
        sweep = new Sweep(segment, target, rows, source, nearest, cores);
    }

    /** What a scan of the rows should cost, in a walk's expansions. */
    public int scanCost() {
        return rows.scanCost();
    }

    /** Offers the rows, comparing each at full precision. */
    public void exact() {
        sweep.exact();
    }

    /**
     * Walks the graph, if that promises to cost less than a scan. It offers nothing and needs no bound, so the walks of one
     * query may run side by side.
     *
     * @param effort about how many times as wide a walk must be as the graph's calibration says
     */
    public SegmentSearch walk(double recall, double effort) {
        Graph graph = segment.graph();
        if (graph != null && rows.count() > Scan.UNFILTERED_ROWS && recall <= HIGHEST_BRISK_RECALL) {
            sketchDeviations = Scan.BRISK_DEVIATIONS;
        }
        WalkPlanner.Plan plan = graph == null || !sweep.isWorthEstimating()
                ? null
                : new WalkPlanner(segment, target.metric(), recall).plan(nearest.wanted(), rows, effort);
        if (graph == null || plan == null) {
            return this;
        }
        QueryScorer scorer = QueryScorer.of(segment, target);
        IntPredicate accepts = rows.isEverything() ? null : node -> rows.contains(node) || hasDuplicate(graph, node);
        GraphWalk walk = GraphWalk.enter(graph, scorer, plan.rule(), accepts).descendTo(0);
        if (walk.finish(plan.mostExpansions()) && walk.isFull()) {
            walked = keep(graph, scorer, walk);
        } else {
            nearRow = walk.bestLead();
        }
        return this;
    }

    private static Walked keep(Graph graph, QueryScorer scorer, GraphWalk walk) {
        int[] nodes = new int[walk.size()];
        float[] gaps = new float[walk.size()];
        int count = 0;
        for (int position = 0; position < walk.size(); position++) {
            if (walk.isAccepted(position)) {
                nodes[count] = walk.node(position);
                gaps[count++] = walk.gap(position);
            }
        }
        return new Walked(graph, scorer, nodes, gaps, count);
    }

    /**
     * Offers what the walk found. With no walk, or one that met too few of the rows in time, it scans.
     *
     * @return whether a walk gave the answer
     */
    public boolean offer() {
        if (walked == null) {
            sweep.scan(nearRow, sketchDeviations);
            return false;
        }
        rerank(walked);
        return true;
    }

    /** Offers the rows in a walk's beam at full precision. */
    private void rerank(Walked beam) {
        QueryScorer scorer = beam.scorer();
        if (nearest.bound() == Double.POSITIVE_INFINITY) {
            // These will all be read, and finding their pages takes longer than reading them.
            int hits = Math.min(beam.count(), nearest.wanted());
            for (int i = 0; i < hits; i++) {
                scorer.fetchSoon(segment.records().rankAddress(beam.nodes()[i]));
            }
            scorer.fetchVectors(beam.nodes(), likelyRead(beam, hits));
            for (int i = 0; i < hits; i++) {
                scorer.fetch(segment.records().keyAddress(beam.nodes()[i]));
            }
        }
        for (int i = 0; i < beam.count(); i++) {
            int node = beam.nodes()[i];
            if (scorer.couldBeWithin(nearest.bound(), node, beam.gaps()[i], RERANK_DEVIATIONS)) {
                offerWithDuplicates(beam.graph(), node, scorer.exactGap(node));
            }
        }
    }

    /** How many of the beam's first rows are in doubt, if the estimate for the last hit is right. */
    private static int likelyRead(Walked beam, int hits) {
        double bound = beam.scorer().codes().quantizer().fromUnits(beam.gaps()[hits - 1]);
        int count = hits;
        while (count < beam.count()
                && beam.scorer().couldBeWithin(bound, beam.nodes()[count], beam.gaps()[count], RERANK_DEVIATIONS)) {
            count++;
        }
        return Math.min(count, QueryScorer.GROUP);
    }

    private boolean hasDuplicate(Graph graph, int node) {
        if (!graph.hasDuplicates()) {
            return false;
        }
        int first = graph.firstDuplicate(node);
        return rows.containsAny(first, graph.firstDuplicate(node + 1));
    }

    /** A node and its duplicates are in key order, so after one is turned away the rest would be too. */
    private void offerWithDuplicates(Graph graph, int node, double gap) {
        boolean welcome = !rows.contains(node) || nearest.offer(gap, source, node);
        if (graph.hasDuplicates()) {
            int end = graph.firstDuplicate(node + 1);
            for (int duplicate = graph.firstDuplicate(node); welcome && duplicate < end; duplicate++) {
                welcome = !rows.contains(duplicate) || nearest.offer(gap, source, duplicate);
            }
        }
    }
}
