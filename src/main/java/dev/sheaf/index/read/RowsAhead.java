package dev.sheaf.index.read;

import dev.sheaf.index.snapshot.LiveSegment;
import dev.sheaf.segment.Projection;
import dev.sheaf.segment.search.TopK;
import dev.sheaf.storage.objects.Parallel;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** Fetches, side by side, the records that a read is about to take one by one from segments that are read by ranges. */
final class RowsAhead {
    private final List<LiveSegment> parts;
    private final Map<Integer, IntStream.Builder> rows = new HashMap<>();

    RowsAhead(List<LiveSegment> parts) {
        this.parts = parts;
    }

    static void fetch(List<LiveSegment> parts, List<TopK.Candidate> hits, Projection projection) {
        var ahead = new RowsAhead(parts);
        hits.forEach(hit -> ahead.add(hit.source(), hit.row()));
        ahead.fetch(projection);
    }

    void add(int source, int row) {
        if (parts.get(source).segment().isPartial()) {
            rows.computeIfAbsent(source, _ -> IntStream.builder()).add(row);
        }
    }

    void fetch(Projection projection) {
        if (!rows.isEmpty()) {
            Parallel.forEach(
                    List.copyOf(rows.entrySet()),
                    part -> parts.get(part.getKey())
                            .segment()
                            .records()
                            .load(part.getValue().build().toArray(), projection));
        }
    }
}
