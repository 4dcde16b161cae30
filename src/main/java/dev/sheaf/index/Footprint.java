package dev.sheaf.index;

import java.util.List;

/** What one index takes up and owes, worked out once for each change so that others can read it with no lock. */
record Footprint(int files, long bytes, int logs, long logBytes, long largestSegmentBytes, long unindexedRows) {

    static final Footprint NOTHING = closed(0, 0);

    static Footprint closed(long bytes, long largestSegmentBytes) {
        return new Footprint(0, bytes, 0, 0, largestSegmentBytes, 0);
    }

    static long largest(List<SegmentInfo> segments) {
        return segments.stream().mapToLong(SegmentInfo::bytes).max().orElse(0);
    }

    static Footprint of(Snapshot snapshot, MergePolicy policy) {
        List<SegmentInfo> segments = snapshot.segmentInfos();
        return new Footprint(
                snapshot.files().size(),
                Snapshot.bytes(snapshot.files()),
                snapshot.logs().size(),
                Snapshot.bytes(snapshot.logs()),
                largest(segments),
                Snapshot.liveRows(snapshot.batches()) + policy.rowsAwaitingGraph(segments));
    }
}
