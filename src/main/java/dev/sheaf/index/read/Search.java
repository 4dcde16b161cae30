package dev.sheaf.index.read;

import dev.sheaf.index.Query;
import dev.sheaf.index.QueryResult;
import dev.sheaf.index.snapshot.LiveSegment;
import dev.sheaf.index.snapshot.Snapshot;
import dev.sheaf.segment.Projection;
import dev.sheaf.segment.VectorRecord;
import dev.sheaf.segment.reader.Segment;
import dev.sheaf.segment.records.Records;
import dev.sheaf.segment.search.RangedSearch;
import dev.sheaf.segment.search.RangedSegment;
import dev.sheaf.segment.search.RowSelection;
import dev.sheaf.segment.search.SegmentSearch;
import dev.sheaf.segment.search.SpareCores;
import dev.sheaf.segment.search.TopK;
import dev.sheaf.storage.objects.Parallel;
import dev.sheaf.vector.FullVector;
import dev.sheaf.vector.Metric;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/** One query over one snapshot. In each part it searches the live rows that pass the filter. */
public final class Search {
    /** Gaps within this ratio are equal. One gap can come out so differently, as the order of its sum may change. */
    public static final double TIE = 1 + 1e-5;

    /** With so many rows in graphs beside the largest, walking those takes longer than waking a thread. */
    private static final int ROWS_WORTH_A_CORE = 200_000;

    private final List<LiveSegment> parts;
    private final Query query;
    private final FullVector target;
    private final TopK nearest;
    private final SpareCores cores;
    private List<TopK.Candidate> nearestFirst = List.of();
    private int graphWalks;
    private int scans;

    private Search(List<LiveSegment> parts, Query query, FullVector target, double bound, SpareCores cores) {
        this.cores = cores;
        this.parts = parts;
        this.query = query;
        this.target = target;
        nearest = new TopK(query.topK(), (first, second) -> Arrays.compareUnsigned(key(first), key(second)), bound);
    }

    /**
     * Finds the nearest rows, and reads no record.
     *
     * @param effort about how many times as wide walks must be as their graphs' calibration says
     */
    public static Search rank(Snapshot snapshot, Query query, Metric metric, double effort, SpareCores cores) {
        var target = new FullVector(query.vector(), metric);
        var search = new Search(snapshot.parts(), query, target, Double.POSITIVE_INFINITY, cores);
        cores.occupy(() -> search.searchInPlace(effort));
        if (snapshot.isPartial()) {
            search.searchByRanges(snapshot);
        }
        return search;
    }

    public List<TopK.Candidate> nearestFirst() {
        return nearestFirst;
    }

    /** Whether it may have missed any. */
    public boolean walked() {
        return graphWalks > 0;
    }

    /**
     * What it should have found, by scans that its own hits spare most of the work. No segment may be partial.
     *
     * @param dearestScan in a walk's expansions. Where a scan would cost more, a walk stands in for it, and may miss a few.
     * @param effort that of such a walk
     */
    public List<TopK.Candidate> reference(int dearestScan, double effort) {
        double bound =
                nearestFirst.size() == query.topK() ? nearestFirst.getLast().gap() * TIE : Double.POSITIVE_INFINITY;
        // Walks for a low recall gain less from effort.
        double recall = Math.max(query.targetRecall(), Query.DEFAULT_RECALL);
        var complete = new Search(parts, query, target, bound, SpareCores.NONE);
        IntStream.range(0, parts.size())
                .forEach(source -> complete.open(source, target)
                        .map(part -> part.scanCost() > dearestScan ? part.walk(recall, effort) : part)
                        .ifPresent(SegmentSearch::offer));
        return complete.nearest.nearestFirst();
    }

    double distance(TopK.Candidate candidate) {
        return target.distance(candidate.gap());
    }

    private void searchInPlace(double effort) {
        boolean exact = query.targetRecall() == Query.EXACT;
        List<Optional<SegmentSearch>> walked = exact ? List.of() : walkSideBySide(effort);
        for (int source = 0; source < parts.size(); source++) {
            if (exact) {
                open(source, target).ifPresent(this::offerExactly);
            } else {
                (source < walked.size() ? walked.get(source) : walk(source, target, effort)).ifPresent(this::offer);
            }
        }
        nearestFirst = nearest.nearestFirst();
    }

    /** The first parts, where that pays. Their hits are offered in turn afterwards, so the answer is the same either way. */
    private List<Optional<SegmentSearch>> walkSideBySide(double effort) {
        long rows = 0;
        int end = 0;
        for (int source = 1; source < parts.size() && !parts.get(source).file().isLog(); source++) {
            Segment segment = parts.get(source).segment();
            if (segment.hasGraph() && !segment.isPartial()) {
                rows += segment.rowCount();
                end = source + 1;
            }
        }
        if (rows < ROWS_WORTH_A_CORE || !cores.hasAny()) {
            return List.of();
        }
        var walked = new ArrayList<Optional<SegmentSearch>>(Collections.nCopies(end, Optional.empty()));
        cores.forEach(end, source -> walked.set(source, walk(source, target.copy(), effort)));
        return walked;
    }

    private Optional<SegmentSearch> walk(int source, FullVector own, double effort) {
        return open(source, own).map(part -> part.walk(query.targetRecall(), effort));
    }

    /** Empty if the part is read by ranges, or has no row for the query. */
    private Optional<SegmentSearch> open(int source, FullVector own) {
        LiveSegment part = parts.get(source);
        RowSelection rows = part.segment().isPartial() ? null : rowsOf(part);
        return rows == null || rows.isEmpty()
                ? Optional.empty()
                : Optional.of(new SegmentSearch(part.segment(), own, rows, source, nearest, cores));
    }

    private void searchByRanges(Snapshot snapshot) {
        snapshot.prefetch(query.filter());
        List<Integer> sources = IntStream.range(0, parts.size())
                .filter(source -> parts.get(source).segment().isPartial())
                .boxed()
                .toList();
        List<RangedSegment> segments = Parallel.map(sources, this::ranged).stream()
                .flatMap(Optional::stream)
                .toList();
        var search = new RangedSearch(segments, query.targetRecall(), nearest);
        if (query.targetRecall() == Query.EXACT) {
            search.exact();
        } else {
            search.approximate(likelyHits -> RowsAhead.fetch(parts, likelyHits, projection()));
        }
        scans += segments.size();
        nearestFirst = nearest.nearestFirst();
    }

    private Optional<RangedSegment> ranged(int source) {
        RowSelection rows = rowsOf(parts.get(source));
        return rows.isEmpty()
                ? Optional.empty()
                : Optional.of(new RangedSegment(parts.get(source).segment(), target.copy(), rows, source));
    }

    private RowSelection rowsOf(LiveSegment part) {
        return new RowSelection(part.segment(), part.live(), query.filter());
    }

    private Projection projection() {
        return new Projection(false, query.returnMetadata());
    }

    private void offerExactly(SegmentSearch part) {
        part.exact();
        scans++;
    }

    private void offer(SegmentSearch part) {
        if (part.offer()) {
            graphWalks++;
        } else {
            scans++;
        }
    }

    private byte[] key(TopK.Candidate candidate) {
        Records records = records(candidate);
        return records.keyAt(records.rankOf(candidate.row()));
    }

    private Records records(TopK.Candidate candidate) {
        return parts.get(candidate.source()).segment().records();
    }

    /** Reads the hits' records, so the snapshot must still be held. */
    public QueryResult result(Consumer<VectorRecord> onRead) {
        Projection projection = projection();
        RowsAhead.fetch(parts, nearestFirst, projection);
        var hits = new ArrayList<QueryResult.Hit>();
        for (TopK.Candidate candidate : nearestFirst) {
            VectorRecord vector = records(candidate).read(candidate.row(), projection);
            onRead.accept(vector);
            hits.add(new QueryResult.Hit(vector.key(), distance(candidate), vector.metadata()));
        }
        return new QueryResult(hits, graphWalks, scans);
    }
}
