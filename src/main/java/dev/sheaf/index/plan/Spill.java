package dev.sheaf.index.plan;

import dev.sheaf.index.commit.SegmentInfo;
import java.util.List;

/**
 * When a merge is too large for the build memory, and what it then takes. It keeps what it holds for each row in
 * scratch files, and builds its graph a partition at a time.
 *
 * @param aboveRows the most live rows that are merged in memory
 * @param bytesPerRow scratch space for each live row
 * @param bytesPerDeadRow and for each of the sources' other rows
 */
public record Spill(int aboveRows, int bytesPerRow, int bytesPerDeadRow) {
    public static final Spill NEVER = new Spill(Integer.MAX_VALUE, 0, 0);

    private static final int FEWEST_PARTITION_ROWS = 100;

    /** Bounds a segment further where partitions would be so small that they make a poor graph. */
    public long mostRows(long otherwise) {
        return partitionRows() < FEWEST_PARTITION_ROWS ? aboveRows : otherwise;
    }

    /** The rest of the memory serves the graphs of rows that arrive during so long a job. */
    int partitionRows() {
        return (int) (aboveRows * 3L / 4);
    }

    /** The scratch space that merging these takes, or 0 if it is done in memory. */
    long bytes(List<SegmentInfo> segments) {
        long live = segments.stream().mapToLong(SegmentInfo::liveRows).sum();
        return bytes(live, segments.stream().mapToLong(SegmentInfo::rows).sum() - live);
    }

    public long bytes(long liveRows, long deadRows) {
        return liveRows <= aboveRows || partitionRows() < FEWEST_PARTITION_ROWS
                ? 0
                : liveRows * bytesPerRow + deadRows * bytesPerDeadRow;
    }
}
