package dev.sheaf.index.plan;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.index.commit.FileName;
import dev.sheaf.index.commit.SegmentInfo;
import dev.sheaf.index.plan.JobPlanner.Backlog;
import dev.sheaf.index.plan.JobPlanner.Decision;
import dev.sheaf.index.plan.MergePolicy.Pace;
import dev.sheaf.index.plan.MergePolicy.Situation;
import dev.sheaf.segment.build.GraphEffort;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class JobPlannerTest {
    private static final JobPlanner PLANNER =
            new JobPlanner(new MergePolicy(1_000, 10_000, 100, Long.MAX_VALUE, Spill.NEVER), 500);
    private static final JobPlanner SPILLING =
            new JobPlanner(new MergePolicy(1_000, 1_000_000, 100, Long.MAX_VALUE, new Spill(8_000, 200, 8)), 500);
    private static final List<SegmentInfo> AWAITING_A_GRAPH =
            List.of(new SegmentInfo(new FileName(FileName.Kind.SEGMENT, 1, 1), 5_000, 5_000, false, 5_000_000));

    private static LogInfo log(int number, int liveRows) {
        return new LogInfo(new FileName(FileName.Kind.LOG, 1, number), liveRows, 1_000L * liveRows);
    }

    private static Situation situation(Pace pace, long freeBytes) {
        return new Situation(pace, 0, freeBytes, freeBytes);
    }

    @Test
    void theOldestLogsThatMakeASegmentAreSealedTogether() {
        List<LogInfo> logs = List.of(log(2, 6_000), log(3, 4_000), log(4, 1));
        Decision decision =
                PLANNER.nextShortJob(new Backlog(List.of(), List.of(), logs, false, true), Situation.AT_REST);
        assertThat(decision.job().inputs())
                .containsExactly(logs.get(0).name(), logs.get(1).name());
    }

    @Test
    void onAFullDiskOnlyLogsWithNoLiveRowAreTaken() {
        List<LogInfo> logs = List.of(log(2, 6_000), log(3, 0));
        Decision decision =
                PLANNER.nextShortJob(new Backlog(List.of(), List.of(), logs, false, true), situation(Pace.IDLE, 10));
        assertThat(decision.job().inputs()).containsExactly(logs.get(1).name());
        assertThat(decision.waitsForDisk()).isTrue();
    }

    @Test
    void aBuildWaitsForTheLastSealOfABurstButNotWhileWritesGoOn() {
        var backlog = new Backlog(AWAITING_A_GRAPH, List.of(), List.of(log(2, 10)), false, true);
        assertThat(PLANNER.nextShortJob(backlog, Situation.AT_REST).startsBuild())
                .isFalse();
        assertThat(PLANNER.nextShortJob(backlog, situation(Pace.LOADING, Long.MAX_VALUE))
                        .startsBuild())
                .isTrue();
    }

    @Test
    void aBuildIsHurriedAmongQueries() {
        Job job = PLANNER.nextLongJob(AWAITING_A_GRAPH, situation(Pace.SERVING, Long.MAX_VALUE), 1 << 30);
        assertThat(job.effort()).isEqualTo(GraphEffort.HURRIED);
        assertThat(job.memoryBytes()).isEqualTo(5_000 * 500);
    }

    @Test
    void aJoinIsNot() {
        var planner = new JobPlanner(new MergePolicy(1_000, 1_000_000, 100, Long.MAX_VALUE, Spill.NEVER), 500);
        List<SegmentInfo> six = graphs(9_000, 9_000, 9_000, 9_000, 9_000, 9_000);

        assertThat(planner.nextLongJob(six, situation(Pace.SERVING, Long.MAX_VALUE), 1 << 30))
                .extracting(Job::rows, Job::effort, Job::leavesLane)
                .containsExactly(54_000L, GraphEffort.FULL, true);
    }

    @ParameterizedTest
    @CsvSource({
        "LOADING, 2, 1000000, FULL",
        "LOADING, 3, 1000000, STOPGAP",
        "LOADING, 3, 160000, FULL",
        "SERVING, 3, 1000000, HURRIED"
    })
    void aGraphThatTheEndOfALoadWillReplaceIsAStopgap(Pace pace, int earlier, int mostRows, GraphEffort effort) {
        var planner = new JobPlanner(new MergePolicy(1_000, mostRows, 100, Long.MAX_VALUE, Spill.NEVER), 500);
        var segments = new ArrayList<>(
                graphs(IntStream.generate(() -> 50_000).limit(earlier).toArray()));
        segments.add(new SegmentInfo(new FileName(FileName.Kind.SEGMENT, 1, 9), 50_000, 50_000, false, 50_000_000));

        assertThat(planner.nextLongJob(segments, situation(pace, Long.MAX_VALUE), 1 << 30))
                .extracting(Job::rows, Job::effort)
                .containsExactly(50_000L, effort);
    }

    private static List<SegmentInfo> graphs(int... rows) {
        return IntStream.range(0, rows.length)
                .mapToObj(i -> new SegmentInfo(
                        new FileName(FileName.Kind.SEGMENT, 1, i), rows[i], rows[i], true, 1_000L * rows[i]))
                .toList();
    }

    @Test
    void aMergeTooLargeForMemorySpillsAndLeavesSomeToOthers() {
        Job job = SPILLING.nextLongJob(graphs(3_000, 3_000, 9_000), Situation.AT_REST, 8_000 * 500);

        assertThat(job)
                .extracting(Job::rows, Job::partitionRows, Job::memoryBytes, Job::scratchBytes)
                .containsExactly(15_000L, 6_000, 6_000L * 500, 15_000L * 200);
        assertThat(SPILLING.nextLongJob(graphs(4_000, 4_000), Situation.AT_REST, 8_000 * 500)
                        .spills())
                .isFalse();
    }

    @Test
    void withoutTheMemoryOrTheScratchSpaceForItASmallerMergeIsMade() {
        List<SegmentInfo> segments = graphs(2_000, 2_000, 9_000);
        long needed = 13_000 * (1_000 + 200);

        assertThat(SPILLING.nextLongJob(segments, situation(Pace.IDLE, needed), 1 << 30)
                        .rows())
                .isEqualTo(13_000);
        assertThat(SPILLING.nextLongJob(segments, situation(Pace.IDLE, needed - 1), 1 << 30)
                        .rows())
                .isEqualTo(4_000);
        assertThat(SPILLING.nextLongJob(segments, Situation.AT_REST, 5_000 * 500)
                        .rows())
                .isEqualTo(4_000);
    }

    @Test
    void failuresBackOffTwiceAsLongEachTimeUpToABound() {
        var failure = new IllegalStateException();
        Backoff backoff = Backoff.none(0).afterFailure(failure, 0);
        assertThat(backoff.afterFailure(failure, 0).notBefore()).isEqualTo(2 * backoff.notBefore());
        for (int again = 0; again < 100; again++) {
            backoff = backoff.afterFailure(failure, 0);
        }
        assertThat(backoff.notBefore()).isEqualTo(Duration.ofMinutes(5).toNanos());
    }
}
