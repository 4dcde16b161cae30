package dev.sheaf.index.write;

import dev.sheaf.index.commit.SegmentInfo;
import dev.sheaf.index.plan.MergePolicy;
import dev.sheaf.index.snapshot.LiveSegment;
import dev.sheaf.index.snapshot.OpenFile;
import dev.sheaf.index.snapshot.Snapshot;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/** What one index takes up and owes, worked out once for each change so that others can read it with no lock. */
public record Footprint(int files, long bytes, int logs, long logBytes, long largestSegmentBytes, long unindexedRows) {

    public static final Footprint NOTHING = closed(0, 0);

    public static Footprint closed(long bytes, long largestSegmentBytes) {
        return new Footprint(0, bytes, 0, 0, largestSegmentBytes, 0);
    }

    /** Half of this is room enough to rewrite any of the segments once it is half deleted, scratch files included. */
    public static long largest(List<SegmentInfo> segments, MergePolicy policy) {
        return segments.stream()
                .mapToLong(each -> each.bytes() + 2 * policy.spill().bytes(each.rows() / 2, each.rows() / 2))
                .max()
                .orElse(0);
    }

    /** Files that are set aside take up space, but wait for nothing. */
    public static Footprint of(Snapshot snapshot, Predicate<OpenFile> isSetAside, MergePolicy policy) {
        Set<OpenFile> setAside = snapshot.files().stream().filter(isSetAside).collect(Collectors.toSet());
        List<OpenFile> logs =
                snapshot.logs().stream().filter(log -> !setAside.contains(log)).toList();
        List<LiveSegment> batches = snapshot.batches().stream()
                .filter(part -> !setAside.contains(part.file()))
                .toList();
        List<SegmentInfo> segments = snapshot.segments().stream()
                .filter(part -> !setAside.contains(part.file()))
                .map(LiveSegment::info)
                .toList();
        return new Footprint(
                snapshot.files().size(),
                Snapshot.bytes(snapshot.files()),
                logs.size(),
                Snapshot.bytes(logs),
                largest(segments, policy),
                Snapshot.liveRows(batches) + policy.rowsAwaitingGraph(segments));
    }
}
