package dev.sheaf.index.read;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sheaf.filter.Filter;
import dev.sheaf.index.Listing;
import dev.sheaf.index.Page;
import dev.sheaf.index.snapshot.LiveSegment;
import dev.sheaf.index.snapshot.Snapshot;
import dev.sheaf.segment.Projection;
import dev.sheaf.segment.VectorRecord;
import dev.sheaf.segment.layout.SortedMerge;
import dev.sheaf.segment.reader.Prefetch;
import dev.sheaf.segment.records.Records;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.IntPredicate;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import java.util.zip.CRC32;

/** Reads by key, and in key order, from one snapshot. */
public final class Lookups {
    /** A page ends with the vector that takes it past this. */
    private static final int PAGE_BYTES = 1 << 20;

    private Lookups() {}

    /** Returns the vectors that exist, in the order asked for, each once. */
    public static List<VectorRecord> get(
            Snapshot snapshot, List<String> keys, Projection projection, Consumer<VectorRecord> onRead) {
        snapshot.prefetch(Prefetch.KEYS);
        List<LiveSegment> parts = snapshot.parts();
        var found = new ArrayList<Place>();
        var ahead = new RowsAhead(parts);
        for (String key : keys.stream().distinct().toList()) {
            byte[] bytes = key.getBytes(UTF_8);
            for (int source = 0; source < parts.size(); source++) {
                int row = parts.get(source).find(bytes);
                if (row >= 0) {
                    ahead.add(source, row);
                    found.add(new Place(source, row));
                    break;
                }
            }
        }
        ahead.fetch(projection);
        var vectors = new ArrayList<VectorRecord>();
        for (Place place : found) {
            vectors.add(ahead.copy(place.source(), place.row(), projection));
            onRead.accept(vectors.getLast());
        }
        return vectors;
    }

    public static Page<VectorRecord> list(Snapshot snapshot, Listing listing, String prefix) {
        var ahead = new RowsAhead(snapshot.parts());
        if (snapshot.isPartial()) {
            fetchPage(snapshot, listing, prefix, ahead);
        }
        SortedMerge keys = keysAfter(snapshot.parts(), listing.after(), prefix, listing.filter());
        var vectors = new ArrayList<VectorRecord>();
        long bytes = 0;
        for (; !keys.isEmpty(); keys.advance()) {
            if (isInSlice(keys.string(), listing)) {
                if (isFull(listing, vectors.size(), bytes)) {
                    return new Page<>(vectors, true);
                }
                Records records = snapshot.parts().get(keys.source()).segment().records();
                VectorRecord vector =
                        ahead.copy(keys.source(), records.rowAt((int) keys.index()), listing.projection());
                vectors.add(vector);
                bytes += pageBytes(keys.string(), vector);
            }
        }
        return new Page<>(vectors, false);
    }

    static boolean isFull(Listing listing, int vectors, long bytes) {
        return vectors == listing.maxResults() || bytes > PAGE_BYTES;
    }

    static long pageBytes(byte[] key, VectorRecord vector) {
        return key.length
                + (long) vector.data().length * Float.BYTES
                + vector.metadata().json().length;
    }

    /** Goes through the page's keys once beforehand, to fetch its records together. */
    private static void fetchPage(Snapshot snapshot, Listing listing, String prefix, RowsAhead ahead) {
        snapshot.prefetch(Prefetch.KEYS);
        snapshot.prefetch(listing.filter());
        SortedMerge keys = keysAfter(snapshot.parts(), listing.after(), prefix, listing.filter());
        long bytes = 0;
        for (int count = 0; !keys.isEmpty() && !isFull(listing, count, bytes); keys.advance()) {
            if (isInSlice(keys.string(), listing)) {
                Records records = snapshot.parts().get(keys.source()).segment().records();
                ahead.add(keys.source(), records.rowAt((int) keys.index()));
                bytes += listing.projection().data() ? records.vectors().stride() : 0;
                count++;
            }
        }
        ahead.fetch(listing.projection());
    }

    /** The live keys after the given one that pass the filter, in order. */
    public static SortedMerge keysAfter(List<LiveSegment> parts, String key, Filter filter) {
        return keysAfter(parts, key, "", filter);
    }

    private static SortedMerge keysAfter(List<LiveSegment> parts, String key, String prefix, Filter filter) {
        byte[] after = key.getBytes(UTF_8);
        var keys = new SortedMerge();
        for (int source = 0; source < parts.size(); source++) {
            LiveSegment part = parts.get(source);
            Records records = part.segment().records();
            Matches.RankRange ranks = Matches.RankRange.withPrefix(records, prefix);
            IntPredicate passes = ranks.isEmpty() ? Matches.NONE : Matches.test(part, filter, ranks.size());
            if (!passes.equals(Matches.NONE)) {
                IntUnaryOperator rowOf = records.checkedRows();
                keys.add(
                        source,
                        Math.max(ranks.from(), records.rankAfter(after)),
                        ranks.to(),
                        rank -> passes.test(rowOf.applyAsInt((int) rank)),
                        rank -> records.keyAt((int) rank));
            }
        }
        return keys;
    }

    /** The UTF-8 keys of these rows. There is an array for each part. */
    public static List<byte[]> keysOf(List<LiveSegment> parts, List<int[]> rows) {
        var ahead = new RowsAhead(parts);
        IntStream.range(0, parts.size())
                .forEach(source -> Arrays.stream(rows.get(source)).forEach(row -> ahead.add(source, row)));
        ahead.fetch(Projection.KEYS);
        var keys = new ArrayList<byte[]>();
        for (int i = 0; i < parts.size(); i++) {
            Records records = parts.get(i).segment().records();
            Arrays.stream(rows.get(i))
                    .forEach(row ->
                            keys.add(records.copy(row, Projection.KEYS).key().getBytes(UTF_8)));
        }
        return keys;
    }

    private static boolean isInSlice(byte[] key, Listing listing) {
        var hash = new CRC32();
        hash.update(key);
        return hash.getValue() % listing.sliceCount() == listing.slice();
    }
}
