package dev.sheaf.index.snapshot;

import dev.sheaf.filter.Filter;
import dev.sheaf.index.commit.SegmentInfo;
import dev.sheaf.segment.reader.Segment;
import java.util.BitSet;
import java.util.List;
import java.util.stream.IntStream;
import org.roaringbitmap.BitSetUtil;
import org.roaringbitmap.RoaringBitmap;

/**
 * A segment or logged batch, with the rows of it that are alive in one snapshot.
 *
 * @param live shared between snapshots, so never changed
 */
public record LiveSegment(OpenFile file, Segment segment, BitSet live, int liveCount) {

    public static LiveSegment whole(OpenFile file, Segment segment) {
        var live = new BitSet(segment.rowCount());
        live.set(0, segment.rowCount());
        return new LiveSegment(file, segment, live, segment.rowCount());
    }

    /** The same rows, in another copy of the segment. */
    public LiveSegment in(LiveSegment copy) {
        return new LiveSegment(copy.file, copy.segment, live, liveCount);
    }

    /** Whether both are one segment or batch, perhaps in different copies. */
    public boolean isSamePart(LiveSegment other) {
        return file.isLog() ? segment.equals(other.segment) : file.equals(other.file);
    }

    /** The live row that has the key, or -1. */
    public int find(byte[] key) {
        int row = liveCount == 0 ? -1 : segment.records().find(key);
        return row >= 0 && live.get(row) ? row : -1;
    }

    /** The live rows that pass the filter. The set may be shared: do not change it. */
    public BitSet liveMatches(Filter filter) {
        if (filter.equals(Filter.EVERYTHING) || liveCount == 0) {
            return live;
        }
        BitSet rows = segment.match(filter);
        rows.and(live);
        return rows;
    }

    public LiveSegment withoutKeys(List<byte[]> sortedKeys) {
        return liveCount == 0
                ? this
                : withoutRows(segment.records().findAll(sortedKeys).filter(live::get));
    }

    public LiveSegment withoutRows(IntStream rows) {
        int[] dead = rows.toArray();
        if (dead.length == 0) {
            return this;
        }
        var stillLive = (BitSet) live.clone();
        IntStream.of(dead).forEach(stillLive::clear);
        return new LiveSegment(file, segment, stillLive, stillLive.cardinality());
    }

    public LiveSegment withoutRows(BitSet rows) {
        if (rows.isEmpty()) {
            return this;
        }
        var stillLive = (BitSet) live.clone();
        stillLive.andNot(rows);
        return new LiveSegment(file, segment, stillLive, stillLive.cardinality());
    }

    public RoaringBitmap deadRows() {
        RoaringBitmap rows = BitSetUtil.bitmapOf(live.toLongArray());
        rows.flip(0L, segment.rowCount());
        return rows;
    }

    /** Only for a segment file. */
    public SegmentInfo info() {
        return new SegmentInfo(file.name(), segment.rowCount(), liveCount, segment.hasGraph(), file.bytes());
    }
}
