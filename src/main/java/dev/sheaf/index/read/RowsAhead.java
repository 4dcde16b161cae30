package dev.sheaf.index.read;

import dev.sheaf.index.snapshot.LiveSegment;
import dev.sheaf.segment.Projection;
import dev.sheaf.segment.VectorRecord;
import dev.sheaf.segment.records.Records;
import dev.sheaf.segment.search.TopK;
import dev.sheaf.storage.objects.Parallel;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;

/** Fetches, side by side, the records that a read is about to take one by one from segments that are read by ranges. */
final class RowsAhead {
    private final List<LiveSegment> parts;
    private final Map<Integer, IntStream.Builder> rows = new HashMap<>();
    private final Map<Integer, Map<Integer, float[]>> vectors = new ConcurrentHashMap<>();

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
                    part -> fetch(
                            part.getKey(), part.getValue().build().sorted().toArray(), projection));
        }
    }

    /** As {@link Records#copy}, for any row, fetched or not. */
    VectorRecord copy(int source, int row, Projection projection) {
        float[] fetched = vectors.getOrDefault(source, Map.of()).get(row);
        if (fetched == null) {
            return records(source).copy(row, projection);
        }
        VectorRecord rest = records(source).copy(row, new Projection(false, projection.metadata()));
        return new VectorRecord(rest.key(), fetched, rest.metadata());
    }

    private void fetch(int source, int[] wanted, Projection projection) {
        Parallel.run(
                () -> records(source).load(wanted, projection.metadata()),
                () -> vectors.put(source, projection.data() ? records(source).fetchVectors(wanted) : Map.of()));
    }

    private Records records(int source) {
        return parts.get(source).segment().records();
    }
}
