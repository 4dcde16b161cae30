package dev.sheaf.index.read;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sheaf.filter.Filter;
import dev.sheaf.index.Selection;
import dev.sheaf.index.snapshot.LiveSegment;
import dev.sheaf.index.snapshot.Snapshot;
import dev.sheaf.segment.RowSet;
import dev.sheaf.segment.reader.Prefetch;
import dev.sheaf.segment.records.Records;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Objects;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/** Finds the live rows of a {@link Selection}. Keys lie in order, so a prefix is one range of ranks in each part. */
public final class Matches {
    /** The test of a part that is known to have no match. */
    static final IntPredicate NONE = _ -> false;

    /** Testing up to one row in this many costs less than finding all of a part's matches. */
    private static final int FEW_ONE_IN = 64;

    /** The ranks from one up to another. */
    record RankRange(int from, int to) {
        static RankRange withPrefix(Records records, String prefix) {
            if (prefix.isEmpty()) {
                return new RankRange(0, records.count());
            }
            byte[] first = prefix.getBytes(UTF_8);
            byte[] end = first.clone();
            end[end.length - 1]++; // UTF-8 has no byte 0xff, so this never carries.
            return new RankRange(records.rankFrom(first), records.rankFrom(end));
        }

        boolean isEmpty() {
            return from >= to;
        }

        int size() {
            return to - from;
        }
    }

    private Matches() {}

    /** Call it first, for the sake of segments that are read by ranges. */
    public static void prefetch(Snapshot snapshot, Selection selection) {
        if (selection.keys() != null || !selection.prefix().isEmpty()) {
            snapshot.prefetch(Prefetch.KEYS);
        }
        snapshot.prefetch(selection.filter());
    }

    public static long count(Snapshot snapshot, Selection selection) {
        prefetch(snapshot, selection);
        if (selection.keys() != null) {
            return keys(snapshot, selection).size();
        }
        return snapshot.parts().stream()
                .mapToLong(part -> count(part, selection))
                .sum();
    }

    private static long count(LiveSegment part, Selection selection) {
        if (!selection.prefix().isEmpty()) {
            return rowsWithPrefix(part, selection).count();
        }
        return part.liveMatches(selection.filter()).count();
    }

    /** For a selection without keys.  */
    public static RowSet rows(LiveSegment part, Selection selection) {
        return selection.prefix().isEmpty()
                ? part.liveMatches(selection.filter())
                : part.live()
                        .among(rowsWithPrefix(part, selection)
                                .collect(BitSet::new, BitSet::set, BitSet::or)
                                .toLongArray());
    }

    private static IntStream rowsWithPrefix(LiveSegment part, Selection selection) {
        Records records = part.segment().records();
        RankRange ranks = RankRange.withPrefix(records, selection.prefix());
        return ranks.isEmpty()
                ? IntStream.empty()
                : IntStream.range(ranks.from(), ranks.to())
                        .map(records.checkedRows())
                        .filter(test(part, selection.filter(), ranks.size()));
    }

    /** For a selection with keys: those that exist and meet its other conditions, in UTF-8. */
    public static List<byte[]> keys(Snapshot snapshot, Selection selection) {
        List<byte[]> wanted = Objects.requireNonNull(selection.keys()).stream()
                .filter(key -> key.startsWith(selection.prefix()))
                .map(key -> key.getBytes(UTF_8))
                .toList();
        var found = new ArrayList<byte[]>();
        for (LiveSegment part : snapshot.parts()) {
            int[] rows = wanted.stream().mapToInt(part::find).toArray();
            if (Arrays.stream(rows).anyMatch(row -> row >= 0)) {
                IntPredicate passes = test(part, selection.filter(), rows.length);
                IntStream.range(0, rows.length)
                        .filter(i -> rows[i] >= 0 && passes.test(rows[i]))
                        .forEach(i -> found.add(wanted.get(i)));
            }
        }
        return found;
    }

    /** Whether a row is live and passes the filter, for a caller that will ask about so many rows. */
    static IntPredicate test(LiveSegment part, Filter filter, int asked) {
        if (asked <= part.segment().rowCount() / FEW_ONE_IN && !filter.equals(Filter.EVERYTHING)) {
            IntPredicate passes = part.segment().matches(filter).test();
            return row -> part.live().contains(row) && passes.test(row);
        }
        RowSet rows = part.liveMatches(filter);
        return rows.isEmpty() ? NONE : rows::contains;
    }
}
