package dev.sheaf.index.plan;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.index.commit.FileName;
import dev.sheaf.index.commit.SegmentInfo;
import dev.sheaf.index.plan.MergePolicy.Pace;
import dev.sheaf.index.plan.MergePolicy.Plan;
import dev.sheaf.index.plan.MergePolicy.Situation;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class MergePolicyTest {
    private static final int ROW_BYTES = 1_000;
    private static final int MOST_ROWS = 1_000_000;
    private static final MergePolicy POLICY = new MergePolicy(2_000, MOST_ROWS, 0, Long.MAX_VALUE, Spill.NEVER);

    private static SegmentInfo segment(long number, int rows, int live, boolean hasGraph) {
        return new SegmentInfo(
                new FileName(FileName.Kind.SEGMENT, 1, number), rows, live, hasGraph, (long) rows * ROW_BYTES);
    }

    /** Seals so many rows at a time and runs every merge that falls due. */
    @ParameterizedTest
    @CsvSource({"500, 1000000, 32, 6", "10000, 1000000, 16, 5", "10000, 20000000, 16, 45"})
    void rewritingAndTheSegmentCountStayBounded(int rowsPerSeal, long total, int mostCopies, int mostSegments) {
        var segments = new ArrayList<SegmentInfo>();
        long number = 0;
        long rewritten = 0;
        for (long written = 0; written < total; written += rowsPerSeal) {
            segments.add(segment(number++, rowsPerSeal, rowsPerSeal, false));
            for (Plan plan; (plan = POLICY.plan(segments, Situation.AT_REST)) != null; ) {
                assertThat(plan.rows()).isLessThanOrEqualTo(MOST_ROWS);
                segments.removeAll(plan.segments());
                segments.add(segment(number++, (int) plan.rows(), (int) plan.rows(), plan.withGraph()));
                rewritten += plan.rows();
            }
            assertThat(segments).hasSizeLessThanOrEqualTo(mostSegments);
            assertThat(POLICY.rowsAwaitingGraph(segments)).isZero();
        }
        assertThat((double) rewritten / total).isLessThan(mostCopies);
    }

    private static Situation busy(Pace pace, boolean mayJoin) {
        return new Situation(pace, 0, Long.MAX_VALUE, Long.MAX_VALUE, 50_000, mayJoin);
    }

    @ParameterizedTest
    @CsvSource({"SERVING, 16, 6", "LOADING, 30, 2"})
    void underWritesThatNeverPauseSegmentsStayFewAndLongJobsLeaveTheLane(Pace pace, int mostSegments, int mostCopies) {
        var segments = new ArrayList<SegmentInfo>();
        long number = 0;
        long rewritten = 0;
        for (int seal = 0; seal < 300; seal++) {
            segments.add(segment(number++, 10_000, 10_000, false));
            for (Plan plan; (plan = POLICY.plan(segments, busy(pace, true))) != null; ) {
                assertThat(plan.leavesLane()).isEqualTo(plan.rows() > 50_000);
                segments.removeAll(plan.segments());
                segments.add(segment(number++, (int) plan.rows(), (int) plan.rows(), plan.withGraph()));
                rewritten += plan.rows();
            }
            assertThat(segments).hasSizeLessThanOrEqualTo(mostSegments);
            assertThat(POLICY.rowsAwaitingGraph(segments)).isLessThan(pace == Pace.SERVING ? 1 : 50_000);
        }
        assertThat(rewritten).isLessThanOrEqualTo(mostCopies * 3_000_000L);
    }

    @ParameterizedTest
    @CsvSource({"35000, 10000", "25000, 35000"})
    void besideQueriesNewRowsJoinOnlyASmallGraph(int graphRows, int rewritten) {
        var segments = List.of(segment(1, graphRows, graphRows, true), segment(2, 10_000, 10_000, false));

        assertThat(POLICY.plan(segments, busy(Pace.SERVING, true)).rows()).isEqualTo(rewritten);
    }

    @Test
    void newRowsGetTheirGraphWhileNoMoreJoinsMayRun() {
        var segments = new ArrayList<>(List.of(segment(0, 10_000, 10_000, false)));
        LongStream.rangeClosed(1, 6).forEach(number -> segments.add(segment(number, 40_000, 40_000, true)));

        assertThat(POLICY.plan(segments, busy(Pace.SERVING, true)).rows()).isEqualTo(240_000);
        assertThat(POLICY.plan(segments, busy(Pace.SERVING, false)).rows()).isEqualTo(10_000);
    }

    @Test
    void onlyABulkLoadPaysForJoiningASmallSegmentToALargeOne() {
        var segments = List.of(segment(1, 95_000, 95_000, true), segment(2, 5_000, 5_000, true));

        assertThat(POLICY.plan(segments, new Situation(Pace.IDLE, 5_000, Long.MAX_VALUE, Long.MAX_VALUE)))
                .isNull();
        assertThat(POLICY.plan(segments, new Situation(Pace.LOADING, 100_000, Long.MAX_VALUE, Long.MAX_VALUE)))
                .isNull();
        assertThat(POLICY.plan(segments, new Situation(Pace.IDLE, 100_000, Long.MAX_VALUE, Long.MAX_VALUE))
                        .segments())
                .containsExactlyInAnyOrderElementsOf(segments);
    }

    @Test
    void deadRowsAreDroppedFromAFifthOrWhenTheDiskIsShort() {
        SegmentInfo fewDead = segment(1, 100_000, 90_000, true);
        long needed = fewDead.liveBytes();

        assertThat(POLICY.plan(List.of(fewDead), Situation.AT_REST)).isNull();
        assertThat(POLICY.plan(List.of(segment(1, 100_000, 79_000, true)), Situation.AT_REST))
                .isNotNull();
        assertThat(POLICY.plan(List.of(fewDead), new Situation(Pace.IDLE, 0, -1, needed)))
                .isEqualTo(new Plan(List.of(fewDead), true));
        assertThat(POLICY.plan(List.of(fewDead), new Situation(Pace.IDLE, 0, -1, needed - 1)))
                .isNull();
        assertThat(POLICY.plan(List.of(segment(1, 100_000, 0, true)), new Situation(Pace.LOADING, 0, -1, 0)))
                .isNotNull();
    }

    @Test
    void countsPastTwoBillionRowsDoNotOverflow() {
        List<SegmentInfo> waiting = LongStream.range(0, 5_000)
                .mapToObj(number -> segment(number, 900_000, 900_000, false))
                .toList();

        assertThat(POLICY.rowsAwaitingGraph(waiting)).isEqualTo(4_500_000_000L);
        assertThat(POLICY.plan(waiting, Situation.AT_REST).rows()).isEqualTo(900_000);
    }
}
