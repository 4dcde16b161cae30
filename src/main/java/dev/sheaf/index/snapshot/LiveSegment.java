package dev.sheaf.index.snapshot;

import dev.sheaf.filter.Filter;
import dev.sheaf.index.commit.SegmentInfo;
import dev.sheaf.segment.RowSet;
import dev.sheaf.segment.reader.Segment;
import java.util.List;
import java.util.stream.IntStream;
import org.roaringbitmap.BitSetUtil;
import org.roaringbitmap.RoaringBitmap;

/** A segment or logged batch, with the rows of it that are alive in one snapshot. */
public record LiveSegment(OpenFile file, Segment segment, RowSet live) {

    public static LiveSegment whole(OpenFile file, Segment segment) {
        return new LiveSegment(file, segment, RowSet.all(segment.rowCount()));
    }

    public int liveCount() {
        return live.count();
    }

    /** The same rows, in another copy of the segment. */
    public LiveSegment in(LiveSegment copy) {
        return copy.with(live);
    }

    /** Whether both are one segment or batch, perhaps in different copies. */
    public boolean isSamePart(LiveSegment other) {
        return file.isLog() ? segment.equals(other.segment) : file.equals(other.file);
    }

    /** The live row that has the key, or -1. */
    public int find(byte[] key) {
        int row = live.isEmpty() ? -1 : segment.records().find(key);
        return row >= 0 && live.contains(row) ? row : -1;
    }

    /** The live rows that pass the filter. */
    public RowSet liveMatches(Filter filter) {
        return filter.equals(Filter.EVERYTHING) || live.isEmpty()
                ? live
                : live.among(segment.matches(filter).words());
    }

    public LiveSegment withoutKeys(List<byte[]> sortedKeys) {
        return live.isEmpty() ? this : withoutRows(segment.records().findAll(sortedKeys));
    }

    public LiveSegment withoutRows(IntStream rows) {
        return with(live.without(rows));
    }

    private LiveSegment with(RowSet rows) {
        return rows.equals(live) ? this : new LiveSegment(file, segment, rows);
    }

    public RoaringBitmap deadRows() {
        if (live.isAll()) {
            return new RoaringBitmap();
        }
        RoaringBitmap rows = BitSetUtil.bitmapOf(live.words());
        rows.flip(0L, segment.rowCount());
        return rows;
    }

    /** Only for a segment file. */
    public SegmentInfo info() {
        return new SegmentInfo(file.name(), segment.rowCount(), liveCount(), segment.hasGraph(), file.bytes());
    }
}
