package dev.sheaf.index.plan;

import dev.sheaf.index.commit.SegmentInfo;
import dev.sheaf.index.plan.MergePolicy.Pace;
import dev.sheaf.index.plan.MergePolicy.Plan;
import dev.sheaf.index.plan.MergePolicy.Situation;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Chooses merges while writes go on. Queries scan the rows that have no graph and walk every graph, which takes the CPU
 * that builds need. So beside queries, new rows get a graph soon, and graphs of like size are joined as they add up.
 * With no query, both are put off: the merge after the last write does it all at once.
 */
record BusyMerges(MergePolicy policy, Situation situation) {
    /** New rows join a graph only up to this size. The rows that it has add to the job's time. */
    static final int QUICK_ROWS = 40_000;

    private static final int JOINED_WHILE_SERVING = 6;
    private static final int JOINED_WHILE_LOADING = 48;

    /** A merge keeps no graph that has under a third of its rows. */
    private static final double OUTNUMBERED = 2.5;

    @Nullable
    Plan plan(List<SegmentInfo> segments) {
        List<SegmentInfo> graphs = segments.stream()
                .filter(SegmentInfo::hasGraph)
                .sorted(Comparator.comparingInt(SegmentInfo::liveRows))
                .toList();
        // A join soon leaves its lane, and would never get its turn if it had to wait for new rows to run out.
        Plan join = situation.mayJoin() ? join(graphs) : null;
        return join != null
                ? join
                : indexNewRows(
                        segments.stream().filter(each -> !each.hasGraph()).toList(), graphs);
    }

    /** Whether the merge after the last write will take in the plan's graph, and build it anew. */
    boolean isStopgap(Plan plan, List<SegmentInfo> segments) {
        var due = new ArrayList<>(plan.segments());
        segments.stream()
                .filter(each -> each.hasGraph() && !plan.segments().contains(each))
                .filter(each -> each.liveRows() <= MergePolicy.SIZE_RATIO * plan.rows())
                .forEach(due::add);
        return MergePolicy.liveRows(due) >= (1 + OUTNUMBERED) * plan.rows() && policy.fits(due, situation.roomBytes());
    }

    private @Nullable Plan indexNewRows(List<SegmentInfo> sealed, List<SegmentInfo> graphs) {
        Plan plan = policy.withAtMost(policy.spill().aboveRows()).grow(sealed, situation);
        if (plan == null || !plan.withGraph()) {
            return plan;
        }
        if (situation.pace() == Pace.LOADING && MergePolicy.liveRows(sealed) < situation.deferredRows()) {
            return policy.planSmall(sealed, situation);
        }
        if (graphs.isEmpty() || graphs.getFirst().liveRows() > MergePolicy.SIZE_RATIO * plan.rows()) {
            return plan;
        }
        var group = new ArrayList<>(plan.segments());
        group.add(graphs.getFirst());
        boolean quick = MergePolicy.liveRows(group)
                <= Math.min(QUICK_ROWS, policy.spill().aboveRows());
        return quick && policy.fits(group, situation.roomBytes()) ? new Plan(group, true) : plan;
    }

    /** Takes enough graphs of like size, or as many as a segment holds, or one that is half dead. They come smallest first. */
    private @Nullable Plan join(List<SegmentInfo> graphs) {
        int enough = situation.pace() == Pace.SERVING ? JOINED_WHILE_SERVING : JOINED_WHILE_LOADING;
        for (int first = 0; first < graphs.size(); first++) {
            long reach = (long) MergePolicy.SIZE_RATIO * graphs.get(first).liveRows();
            int end = first + 1;
            boolean full = false;
            while (!full && end < graphs.size() && graphs.get(end).liveRows() <= reach) {
                full = !policy.fits(graphs.subList(first, end + 1), situation.roomBytes());
                end += full ? 0 : 1;
            }
            List<SegmentInfo> group = graphs.subList(first, end);
            Plan plan = group.size() >= (full ? 2 : enough)
                    ? new Plan(group, MergePolicy.liveRows(group) >= policy.graphRows())
                    : policy.grow(List.of(graphs.get(first)), situation);
            if (plan != null) {
                return plan;
            }
        }
        return null;
    }
}
