package dev.sheaf.index.read;

import dev.sheaf.index.Query;
import dev.sheaf.index.QueryResult;
import dev.sheaf.index.snapshot.LiveSegment;
import dev.sheaf.index.snapshot.Snapshot;
import dev.sheaf.segment.Projection;
import dev.sheaf.segment.VectorRecord;
import dev.sheaf.segment.records.Records;
import dev.sheaf.segment.search.RowSelection;
import dev.sheaf.segment.search.SegmentSearch;
import dev.sheaf.segment.search.TopK;
import dev.sheaf.vector.FullVector;
import dev.sheaf.vector.Metric;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;

/** One query over one snapshot. In each part it searches the live rows that pass the filter. */
public final class Search {
    private final List<LiveSegment> parts;
    private final Query query;
    private final FullVector target;
    private final TopK nearest;
    private int graphWalks;
    private int scans;

    private Search(List<LiveSegment> parts, Query query, Metric metric) {
        this.parts = parts;
        this.query = query;
        target = new FullVector(query.vector(), metric);
        nearest = new TopK(query.topK(), (first, second) -> Arrays.compareUnsigned(key(first), key(second)));
    }

    public static QueryResult run(Snapshot snapshot, Query query, Metric metric, Consumer<VectorRecord> onRead) {
        return rank(snapshot, query, metric).result(onRead);
    }

    /** Finds the nearest rows, and reads no record. */
    static Search rank(Snapshot snapshot, Query query, Metric metric) {
        var search = new Search(snapshot.parts(), query, metric);
        for (int source = 0; source < search.parts.size(); source++) {
            search.searchPart(source);
        }
        return search;
    }

    List<TopK.Candidate> nearestFirst() {
        return nearest.nearestFirst();
    }

    double distance(TopK.Candidate candidate) {
        return target.distance(candidate.gap());
    }

    private void searchPart(int source) {
        LiveSegment part = parts.get(source);
        var rows = new RowSelection(part.segment(), part.live(), part.liveCount(), query.filter());
        if (rows.isEmpty()) {
            return;
        }
        var search = new SegmentSearch(part.segment(), target, rows, source, nearest);
        if (query.targetRecall() == Query.EXACT) {
            search.exact();
            scans++;
        } else if (search.approximate(query.targetRecall(), 1)) {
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

    private QueryResult result(Consumer<VectorRecord> onRead) {
        var projection = new Projection(false, query.returnMetadata());
        var hits = new ArrayList<QueryResult.Hit>();
        for (TopK.Candidate candidate : nearest.nearestFirst()) {
            VectorRecord vector = records(candidate).read(candidate.row(), projection);
            onRead.accept(vector);
            hits.add(new QueryResult.Hit(vector.key(), distance(candidate), vector.metadata()));
        }
        return new QueryResult(hits, graphWalks, scans);
    }
}
