package dev.sheaf.index;

import dev.sheaf.filter.Filter;
import dev.sheaf.segment.Nearest;
import dev.sheaf.segment.Projection;
import dev.sheaf.segment.Records;
import dev.sheaf.segment.Segment;
import dev.sheaf.segment.VectorRecord;
import dev.sheaf.vector.Metric;
import dev.sheaf.vector.Target;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.function.Consumer;

/** One query over one snapshot. In each part it searches the live rows that pass the filter. */
final class Search {
    private final List<Part> parts;
    private final Query query;
    private final Target target;
    private final Nearest nearest;
    private int graphWalks;
    private int scans;

    private Search(List<Part> parts, Query query, Metric metric) {
        this.parts = parts;
        this.query = query;
        target = new Target(query.vector(), metric);
        nearest = new Nearest(query.topK(), (first, second) -> Arrays.compareUnsigned(key(first), key(second)));
    }

    static QueryResult run(Snapshot snapshot, Query query, Metric metric, Consumer<VectorRecord> onRead) {
        var search = new Search(snapshot.parts(), query, metric);
        for (int source = 0; source < search.parts.size(); source++) {
            search.searchPart(source);
        }
        return search.result(onRead);
    }

    private void searchPart(int source) {
        Part part = parts.get(source);
        Segment segment = part.segment();
        BitSet rows = part.liveMatches(query.filter());
        int count = query.filter().equals(Filter.EVERYTHING) ? part.liveCount() : rows.cardinality();
        if (count == 0) {
            return;
        }
        if (query.targetRecall() == Query.EXACT) {
            segment.scanExactly(target, rows, source, nearest);
            scans++;
        } else if (segment.search(target, rows, count, query.targetRecall(), source, nearest)) {
            graphWalks++;
        } else {
            scans++;
        }
    }

    private byte[] key(Nearest.Candidate candidate) {
        Records records = records(candidate);
        return records.keyAt(records.rankOf(candidate.row()));
    }

    private Records records(Nearest.Candidate candidate) {
        return parts.get(candidate.source()).segment().records();
    }

    private QueryResult result(Consumer<VectorRecord> onRead) {
        var projection = new Projection(false, query.returnMetadata());
        var hits = new ArrayList<QueryResult.Hit>();
        for (Nearest.Candidate candidate : nearest.nearestFirst()) {
            VectorRecord vector = records(candidate).read(candidate.row(), projection);
            onRead.accept(vector);
            hits.add(new QueryResult.Hit(vector.key(), target.distance(candidate.gap()), vector.metadata()));
        }
        return new QueryResult(hits, graphWalks, scans);
    }
}
