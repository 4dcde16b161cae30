package dev.sheaf.segment.search;

import dev.sheaf.segment.codes.Codes;
import dev.sheaf.segment.graph.Graph;
import dev.sheaf.segment.layout.Section;
import dev.sheaf.segment.reader.Segment;
import dev.sheaf.vector.FullVector;
import java.util.Objects;
import java.util.function.IntPredicate;

/** One query in one segment: it chooses between a walk of the graph and a scan, and offers what it finds. */
public final class SegmentSearch {
    /** Re-ranking skips a candidate whose estimate is this many standard deviations too far. */
    static final float RERANK_DEVIATIONS = 3;

    private final Segment segment;
    private final FullVector target;
    private final RowSelection rows;
    private final int source;
    private final TopK nearest;

    /** Searches among the rows. Candidates carry {@code source}, the caller's number for the segment. */
    public SegmentSearch(Segment segment, FullVector target, RowSelection rows, int source, TopK nearest) {
        this.segment = segment;
        this.target = target;
        this.rows = rows;
        this.source = source;
        this.nearest = nearest;
    }

    /** Offers the rows, comparing each at full precision. */
    public void exact() {
        Section vectors = segment.records().vectors();
        if (rows.count() > segment.rowCount() / 4) {
            vectors.checkAll();
        }
        rows.forEach(row -> nearest.offer(target.gap(vectors.address(row)), source, row));
    }

    /**
     * Offers the nearest of the rows. It walks the graph if that promises to cost less than a scan, and
     * scans otherwise, or when the walk meets too few of the rows in time.
     *
     * @param effort about how many times as wide a walk must be as the graph's calibration says
     * @return whether the walk gave the answer
     */
    public boolean approximate(double recall, double effort) {
        Graph graph = segment.graph();
        WalkPlanner.Plan plan = graph == null || !isWorthEstimating()
                ? null
                : new WalkPlanner(segment, target.metric(), recall).plan(nearest.wanted(), rows.count(), effort);
        if (graph == null || plan == null) {
            scan();
            return false;
        }
        QueryScorer scorer = scorer();
        IntPredicate accepts = rows.isEverything() ? null : node -> rows.contains(node) || hasDuplicate(graph, node);
        GraphWalk walk = GraphWalk.enter(graph, scorer, plan.rule(), accepts).descendTo(0);
        if (!walk.finish(plan.mostExpansions()) || !walk.isFull()) {
            scan(walk.bestLead(), scorer);
            return false;
        }
        rerank(graph, walk, scorer);
        return true;
    }

    /** Offers the rows that their codes do not rule out. */
    public void scan() {
        if (isWorthEstimating()) {
            scan(0, scorer());
        } else {
            exact();
        }
    }

    private boolean isWorthEstimating() {
        return segment.codes() != null && rows.count() >= Codes.FEWEST_ROWS / 2;
    }

    private QueryScorer scorer() {
        return new QueryScorer(
                target,
                Objects.requireNonNull(segment.codes()),
                segment.records().vectors()::address);
    }

    /** Rows are in graph order, so a start near the query brings the bound down early. */
    private void scan(int nearRow, QueryScorer scorer) {
        if (rows.count() > segment.rowCount() / 16) {
            scorer.codes().sketches().blocks().checkAll();
            scorer.codes().nibbles().checkAll();
        }
        var scan = new Scan(scorer, source, nearest);
        int[] listed = rows.listed();
        if (listed != null) {
            scan.over(listed);
            return;
        }
        long[] words = rows.words();
        int start = nearRow / Long.SIZE;
        scan.over(words, start, words.length);
        scan.over(words, 0, start);
    }

    /** Offers the rows in a walk's beam at full precision. */
    private void rerank(Graph graph, GraphWalk walk, QueryScorer scorer) {
        if (nearest.bound() == Double.POSITIVE_INFINITY) {
            // These will all be read, and finding their pages takes longer than reading them.
            for (int position = 0; position < Math.min(walk.size(), nearest.wanted()); position++) {
                if (walk.isAccepted(position)) {
                    scorer.fetchVector(walk.node(position));
                    scorer.fetch(segment.records().rankAddress(walk.node(position)));
                }
            }
        }
        for (int position = 0; position < walk.size(); position++) {
            int node = walk.node(position);
            if (walk.isAccepted(position)
                    && scorer.couldBeWithin(nearest.bound(), node, walk.gap(position), RERANK_DEVIATIONS)) {
                offerWithDuplicates(graph, node, scorer.exactGap(node));
            }
        }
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
