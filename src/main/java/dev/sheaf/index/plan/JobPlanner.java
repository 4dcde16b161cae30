package dev.sheaf.index.plan;

import dev.sheaf.index.commit.FileName;
import dev.sheaf.index.commit.SegmentInfo;
import dev.sheaf.segment.build.GraphEffort;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Decides what one index does next, from numbers alone. There are two lanes, each with at most one job. <em>Short</em>
 * jobs are seals, and small merges with no graph. <em>Long</em> ones are the rest. So a build never holds up a seal.
 * A build that spills or joins large graphs takes long, so it leaves its lane once it has begun.
 */
public record JobPlanner(MergePolicy policy, long buildBytesPerRow) {
    /**
     * The work that an index has.
     *
     * @param segments those that a job may take
     * @param lackingText those of them whose text postings are due to be written
     * @param frozenLogs those that may be sealed now, oldest first
     * @param building whether a long job is queued or running
     * @param mayMerge false for a while after a merge has failed
     */
    public record Backlog(
            List<SegmentInfo> segments,
            List<SegmentInfo> lackingText,
            List<LogInfo> frozenLogs,
            boolean building,
            boolean mayMerge) {}

    /**
     * What the short lane is to do.
     *
     * @param startsBuild whether to queue a long job
     * @param waitsForDisk whether some work is held up by a lack of space alone
     * @param atRest whether writes have paused and nothing can be done
     */
    public record Decision(@Nullable Job job, boolean startsBuild, boolean waitsForDisk, boolean atRest) {}

    /** See {@link MergePolicy#withSegmentsOf}. */
    public JobPlanner withSegmentsOf(long bytes) {
        return new JobPlanner(policy.withSegmentsOf(bytes), buildBytesPerRow);
    }

    public Decision nextShortJob(Backlog backlog, MergePolicy.Situation situation) {
        List<LogInfo> logs = oldestThatMakeASegment(backlog.frozenLogs());
        boolean waitsForDisk = logs.stream().mapToLong(LogInfo::liveBytes).sum() > situation.freeBytes();
        if (waitsForDisk) {
            // Dropping those with no live row frees some space.
            logs = backlog.frozenLogs().stream()
                    .filter(log -> log.liveBytes() == 0)
                    .toList();
        }
        MergePolicy.Plan plan = policy.plan(backlog.segments(), situation);
        boolean startsBuild = false;
        if (plan != null && (plan.isLong() || backlog.building())) {
            // The last rows of a burst are sealed first; building without them would mean building again.
            startsBuild = backlog.mayMerge() && !backlog.building() && (!situation.idle() || logs.isEmpty());
            plan = policy.planSmall(backlog.segments(), situation);
        }
        if (!backlog.lackingText().isEmpty() && !backlog.building()) {
            boolean fits = nextTextJob(backlog.lackingText(), situation) != null;
            startsBuild |= fits && backlog.mayMerge();
            waitsForDisk |= !fits;
        }
        if (!logs.isEmpty()) {
            return new Decision(seal(logs), startsBuild, waitsForDisk, false);
        }
        boolean atRest = plan == null && situation.idle() && !backlog.building() && !startsBuild;
        waitsForDisk |= atRest && hasWork(backlog.segments(), MergePolicy.Situation.AT_REST);
        Job merge = plan != null && backlog.mayMerge() ? merge(plan, GraphEffort.NONE) : null;
        return new Decision(merge, startsBuild, waitsForDisk, atRest);
    }

    /** It makes do with the memory that is free, since waiting for more would keep a thread from other indexes. */
    @Nullable
    public Job nextLongJob(List<SegmentInfo> segments, MergePolicy.Situation situation, long freeMemory) {
        Job job = longJob(policy, segments, situation);
        if (job == null || job.memoryBytes() <= freeMemory) {
            return job;
        }
        long rows = Math.min(freeMemory / buildBytesPerRow, policy.spill().aboveRows());
        return longJob(policy.withAtMost(rows), segments, situation);
    }

    private @Nullable Job longJob(MergePolicy bounded, List<SegmentInfo> segments, MergePolicy.Situation situation) {
        MergePolicy.Plan plan = bounded.plan(segments, situation);
        if (plan == null) {
            return null;
        }
        return merge(plan, plan.withGraph() ? effortFor(plan, segments, situation) : GraphEffort.NONE);
    }

    private GraphEffort effortFor(MergePolicy.Plan plan, List<SegmentInfo> segments, MergePolicy.Situation situation) {
        // No row waits for a join, and queries walk its graph for long.
        if (plan.leavesLane()) {
            return GraphEffort.FULL;
        }
        return switch (situation.pace()) {
            case IDLE -> GraphEffort.FULL;
            case SERVING -> GraphEffort.HURRIED;
            case LOADING ->
                new BusyMerges(policy, situation).isStopgap(plan, segments) ? GraphEffort.STOPGAP : GraphEffort.FULL;
        };
    }

    /** A copy of one segment with its text postings. It keeps the graph, so it takes no build memory. */
    @Nullable
    public Job nextTextJob(List<SegmentInfo> lackingText, MergePolicy.Situation situation) {
        return lackingText.stream()
                .filter(segment -> segment.bytes() <= situation.roomBytes())
                .findFirst()
                .map(segment -> Job.inMemory(List.of(segment.name()), 0, GraphEffort.KEEP, 0))
                .orElse(null);
    }

    public boolean hasWork(List<SegmentInfo> segments, MergePolicy.Situation situation) {
        return policy.plan(segments, situation) != null;
    }

    private List<LogInfo> oldestThatMakeASegment(List<LogInfo> frozen) {
        var logs = new ArrayList<LogInfo>();
        long rows = 0;
        long bytes = 0;
        for (LogInfo log : frozen) {
            rows += log.liveRows();
            bytes += log.liveBytes();
            if (logs.isEmpty()
                    || (rows <= Math.min(policy.mostRows(), policy.spill().aboveRows())
                            && bytes <= policy.mostBytes())) {
                logs.add(log);
            }
        }
        return logs;
    }

    private static Job seal(List<LogInfo> logs) {
        long rows = logs.stream().mapToLong(LogInfo::liveRows).sum();
        return Job.inMemory(logs.stream().map(LogInfo::name).toList(), rows, GraphEffort.NONE, 0);
    }

    private Job merge(MergePolicy.Plan plan, GraphEffort effort) {
        List<FileName> inputs = plan.segments().stream().map(SegmentInfo::name).toList();
        long scratchBytes = policy.spill().bytes(plan.segments());
        long heldRows = scratchBytes > 0 ? policy.spill().partitionRows() : plan.rows();
        long memoryBytes = effort == GraphEffort.NONE ? 0 : heldRows * buildBytesPerRow;
        return new Job(
                inputs,
                plan.rows(),
                effort,
                memoryBytes,
                scratchBytes,
                (int) heldRows,
                scratchBytes > 0 || plan.leavesLane());
    }
}
