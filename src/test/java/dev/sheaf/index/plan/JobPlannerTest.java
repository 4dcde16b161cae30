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
import java.util.List;
import org.junit.jupiter.api.Test;

class JobPlannerTest {
    private static final JobPlanner PLANNER = new JobPlanner(new MergePolicy(1_000, 10_000, 100, Long.MAX_VALUE), 500);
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
