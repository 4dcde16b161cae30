package dev.sheaf.index.plan;

import dev.sheaf.index.commit.SegmentInfo;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Chooses the segments to merge next.
 *
 * <p>A segment is rewritten only together with rows that number at least a quarter of its own, or when a fifth of it
 * is dead. So sizes differ fourfold and their count is logarithmic, each rewrite is paid for by the writes before it,
 * and a trickle never touches a large segment.
 *
 * @param graphRows the fewest rows that get a graph
 * @param mostRows the most rows in a segment
 * @param indexBytesPerRow what a graph and codes may add to each row
 * @param mostBytes the largest segment that is made of several
 * @param splitBytes a larger one is divided, so that nodes can share it
 */
public record MergePolicy(
        int graphRows, int mostRows, int indexBytesPerRow, long mostBytes, Spill spill, long splitBytes) {
    static final int SIZE_RATIO = 4;

    private static final double DEAD_WHEN_IDLE = 0.2;

    /** While writes go on, more rows may be about to die, and a rewrite now would be wasted. */
    private static final double DEAD_WHEN_BUSY = 0.5;

    private static final double DEAD_WHEN_SHORT_OF_SPACE = 0.05;

    /** Rewriting so little costs no more than the syncs around it, so it is always in reach. */
    private static final long TINY_BYTES = 1 << 20;

    private static final long SHORT_JOB_BYTES = 128 << 20;

    public MergePolicy(int graphRows, int mostRows, int indexBytesPerRow, long mostBytes, Spill spill) {
        this(graphRows, mostRows, indexBytesPerRow, mostBytes, spill, Long.MAX_VALUE);
    }

    enum Pace {
        /** Writes have paused. */
        IDLE,

        /** Writes go on. */
        LOADING,

        /** Writes go on, and so do queries, which pay for every row that waits for a graph. */
        SERVING,
    }

    /**
     * What else bears on the choice.
     *
     * @param recentRows rows put since the index last settled, and not spent yet. They pay for a bulk load's last merge.
     * @param roomBytes disk space that a merge may take without crowding out puts
     * @param freeBytes all free space, which a rewrite that frees more may take
     * @param deferredRows how many rows may wait for a graph while no query needs one
     * @param mayJoin false while the index has as many long merges running as it may
     */
    public record Situation(
            Pace pace, long recentRows, long roomBytes, long freeBytes, long deferredRows, boolean mayJoin) {
        public static final Situation AT_REST = new Situation(Pace.IDLE, 0, Long.MAX_VALUE, Long.MAX_VALUE);

        Situation(Pace pace, long recentRows, long roomBytes, long freeBytes) {
            this(pace, recentRows, roomBytes, freeBytes, 0, true);
        }

        boolean idle() {
            return pace == Pace.IDLE;
        }
    }

    record Plan(List<SegmentInfo> segments, boolean withGraph) {
        public long rows() {
            return liveRows(segments);
        }

        /** Whether it rebuilds so much that the graphs of new rows must not wait for it. */
        boolean leavesLane() {
            return rows() > BusyMerges.QUICK_ROWS && segments.stream().anyMatch(SegmentInfo::hasGraph);
        }

        boolean isLong() {
            return withGraph
                    || (rows() > 0
                            && segments.stream().mapToLong(SegmentInfo::bytes).sum() > SHORT_JOB_BYTES);
        }
    }

    MergePolicy withAtMost(long rows) {
        return new MergePolicy(
                graphRows, (int) Math.min(mostRows, rows), indexBytesPerRow, mostBytes, spill, splitBytes);
    }

    /** For an index that is to be in segments of about this size. One that is half as large again is split. */
    public MergePolicy withSegmentsOf(long bytes) {
        return bytes == Long.MAX_VALUE
                ? this
                : new MergePolicy(
                        graphRows, mostRows, indexBytesPerRow, Math.min(mostBytes, bytes), spill, bytes + bytes / 2);
    }

    /** The rows of these segments that wait for a graph. A few rows wait for nothing: scanning them is faster. */
    public long rowsAwaitingGraph(List<SegmentInfo> segments) {
        long rows = liveRows(segments.stream()
                .filter(each -> !each.hasGraph())
                // Under a small bound on bytes, a segment can be full before it has the rows for a graph.
                .filter(each -> each.liveRows() >= graphRows || each.liveBytes() <= mostBytes / 3)
                .toList());
        return rows < graphRows ? 0 : rows;
    }

    @Nullable
    Plan plan(List<SegmentInfo> segments, Situation situation) {
        Plan plan = dropDead(segments);
        if (plan == null) {
            plan = split(segments, situation);
        }
        if (plan == null) {
            plan = reclaim(segments, situation);
        }
        if (plan == null) {
            plan = situation.idle() ? grow(segments, situation) : new BusyMerges(this, situation).plan(segments);
        }
        return plan;
    }

    /** Quick work that keeps the file count down while a graph build has the index waiting. */
    @Nullable
    public Plan planSmall(List<SegmentInfo> segments, Situation situation) {
        List<SegmentInfo> small = segments.stream()
                .filter(each -> !each.hasGraph() && each.liveRows() < graphRows)
                .toList();
        Plan plan = dropDead(segments);
        if (plan == null) {
            plan = new MergePolicy(Integer.MAX_VALUE, mostRows, indexBytesPerRow, mostBytes, spill)
                    .grow(small, situation);
        }
        return plan == null || plan.isLong() ? null : plan;
    }

    private static @Nullable Plan dropDead(List<SegmentInfo> segments) {
        List<SegmentInfo> dead =
                segments.stream().filter(each -> each.liveRows() == 0).toList();
        return dead.isEmpty() ? null : new Plan(dead, false);
    }

    /** The plan names the segment with only as many live rows as are to leave it. */
    private @Nullable Plan split(List<SegmentInfo> segments, Situation situation) {
        return segments.stream()
                .filter(each -> each.hasGraph() && each.liveBytes() > splitBytes)
                .map(each -> {
                    long rows = Math.min(mostRows, each.liveRows() / Math.ceilDiv(each.liveBytes(), mostBytes));
                    return new SegmentInfo(each.name(), each.rows(), (int) rows, true, each.bytes());
                })
                .filter(piece -> piece.liveRows() >= graphRows && fits(List.of(piece), situation.roomBytes()))
                .findFirst()
                .map(piece -> new Plan(List.of(piece), true))
                .orElse(null);
    }

    /** With the disk short, even a few dead rows are worth a rewrite, and the smallest goes first to make room for more. */
    private @Nullable Plan reclaim(List<SegmentInfo> segments, Situation situation) {
        return segments.stream()
                .filter(each -> each.liveRows() < each.rows() && each.liveBytes() > situation.roomBytes())
                .filter(each -> each.deadShare() >= (situation.idle() ? DEAD_WHEN_SHORT_OF_SPACE : DEAD_WHEN_BUSY))
                .filter(each -> fits(List.of(each), situation.freeBytes()))
                .min(Comparator.comparingLong(SegmentInfo::liveBytes))
                .map(each -> new Plan(List.of(each), each.hasGraph() && each.liveRows() >= graphRows))
                .orElse(null);
    }

    /** Goes from small to large, gathering segments while each is in reach of those before it. */
    @Nullable
    Plan grow(List<SegmentInfo> segments, Situation situation) {
        boolean awaitsGraph = rowsAwaitingGraph(segments) > 0;
        var ordered = new ArrayList<>(segments);
        ordered.sort(Comparator.comparing((SegmentInfo each) -> awaitsGraph && each.hasGraph())
                .thenComparingInt(SegmentInfo::liveRows));
        var group = new ArrayList<SegmentInfo>();
        for (SegmentInfo next : ordered) {
            long reach = SIZE_RATIO * Math.max(liveRows(group), situation.idle() ? situation.recentRows() : 0);
            boolean inReach =
                    next.liveRows() <= reach || (!next.hasGraph() && (awaitsGraph || next.bytes() <= TINY_BYTES));
            group.add(next);
            if (group.size() > 1 && !(inReach && fits(group, situation.roomBytes()))) {
                group.removeLast();
                if (isWorthWriting(group, situation)) {
                    break;
                }
                group.clear();
                group.add(next);
            }
        }
        return isWorthWriting(group, situation) ? new Plan(group, liveRows(group) >= graphRows) : null;
    }

    private boolean isWorthWriting(List<SegmentInfo> group, Situation situation) {
        if (group.size() != 1) {
            return !group.isEmpty();
        }
        SegmentInfo only = group.getFirst();
        boolean needsGraph = !only.hasGraph() && only.liveRows() >= graphRows;
        boolean wasteful = only.deadShare() >= (situation.idle() ? DEAD_WHEN_IDLE : DEAD_WHEN_BUSY);
        return (needsGraph || wasteful) && fits(group, situation.roomBytes());
    }

    /** A sealed log gets its graph whatever its size; any other result must be within the bounds of a segment. */
    boolean fits(List<SegmentInfo> group, long spaceBytes) {
        long bytes = group.stream()
                .mapToLong(each -> each.liveBytes() + (each.hasGraph() ? 0 : (long) each.liveRows() * indexBytesPerRow))
                .sum();
        boolean rebuildable = liveRows(group) <= mostRows
                || (group.size() == 1 && !group.getFirst().hasGraph());
        return bytes + spill.bytes(group) <= spaceBytes && rebuildable && (bytes <= mostBytes || group.size() == 1);
    }

    static long liveRows(List<SegmentInfo> segments) {
        return segments.stream().mapToLong(SegmentInfo::liveRows).sum();
    }
}
