package dev.sheaf.index.engine;

import dev.sheaf.error.SheafException;
import dev.sheaf.index.commit.SegmentInfo;
import dev.sheaf.index.plan.Backoff;
import dev.sheaf.index.plan.Job;
import dev.sheaf.index.plan.JobPlanner;
import dev.sheaf.index.plan.MergePolicy;
import dev.sheaf.index.plan.Pacing;
import dev.sheaf.index.plan.Pacing.Work;
import dev.sheaf.index.shared.CoalescingTimer;
import dev.sheaf.index.shared.SharedResources;
import dev.sheaf.index.write.IndexWriter;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Runs one index's seals and merges: it asks the {@link JobPlanner}, starts the job, and retries what fails. */
final class Compactor {
    private static final Logger LOG = LoggerFactory.getLogger(Compactor.class);
    private static final Duration MEMORY_RETRY = Duration.ofMillis(250);

    private final IndexHandle index;
    private final SharedResources shared;
    private final JobPlanner planner;
    private final TextKeys textKeys;
    private final Delegation delegation;
    private final Pacing pacing;
    private final CoalescingTimer timer;
    private final AtomicBoolean building = new AtomicBoolean();

    Compactor(IndexHandle index, SharedResources shared, JobPlanner planner, TextKeys textKeys, Delegation delegation) {
        this.delegation = delegation;
        this.textKeys = textKeys;
        this.index = index;
        this.shared = shared;
        this.planner = planner;
        pacing = new Pacing(
                shared.scheduler()::nanoTime,
                shared.options().sealDelay(),
                shared.options().unindexedRows());
        timer = new CoalescingTimer(shared.scheduler(), () -> runNext(this::beginShortJob));
    }

    void written(IndexWriter writer, int rows) {
        long idleAt = pacing.written(rows);
        timer.runBy(writer.frozenLogs().isEmpty() ? idleAt : now());
    }

    void queried() {
        pacing.queried();
    }

    void wake() {
        timer.runBy(now());
    }

    boolean isSettled(IndexWriter writer) {
        return writer.unsealedLogs().isEmpty()
                && !writer.hasReservations()
                && textKeys.building().isEmpty()
                && textKeys.dueForRewrite(writer).isEmpty()
                && !plannerFor(writer).hasWork(writer.availableSegments(), situation(true));
    }

    boolean hasWorkAtRest(List<SegmentInfo> segments) {
        return planner.withSegmentsOf(delegation.segmentBytes(segments))
                .hasWork(segments, MergePolicy.Situation.AT_REST);
    }

    private JobPlanner plannerFor(IndexWriter writer) {
        return planner.withSegmentsOf(delegation.segmentBytes(writer.current().segmentInfos()));
    }

    /** Sentences to add to a refusal, or nothing. */
    String lastFailure() {
        return pacing.backoff(Work.SEALING).lastFailure()
                + pacing.backoff(Work.MERGING).lastFailure();
    }

    private void runNext(Function<IndexWriter, Optional<CompactionJob>> begin) {
        if (mayTry(Work.OPENING)) {
            attempt(Work.OPENING, () -> index.write(begin)).flatMap(job -> job).ifPresent(job -> {
                if (job.isRemote()) {
                    shared.scheduler().runAside(() -> run(job));
                } else {
                    run(job);
                }
            });
            if (index.isWanted()) {
                textKeys.reportIfBuilt();
            }
        }
    }

    private void run(CompactionJob job) {
        try (job) {
            attempt(job.isSeal() ? Work.SEALING : Work.MERGING, job::run);
        } finally {
            pacing.outOfLane(takesSecondThread(job) ? -1 : 0);
        }
        wake();
    }

    private static boolean takesSecondThread(CompactionJob job) {
        return job.leavesLane() && !job.isRemote();
    }

    private Optional<CompactionJob> beginShortJob(IndexWriter writer) {
        textKeys.survey(writer);
        boolean idle = pacing.isIdle();
        if (idle) {
            writer.freezeLog();
        } else {
            timer.runBy(pacing.idleAt());
        }
        var backlog = new JobPlanner.Backlog(
                writer.availableSegments(),
                textKeys.dueForRewrite(writer),
                mayTry(Work.SEALING) ? writer.frozenLogs() : List.of(),
                building.get(),
                mayTry(Work.MERGING));
        JobPlanner.Decision decision = plannerFor(writer).nextShortJob(backlog, situation(idle));
        if (decision.startsBuild()) {
            queueLongJob();
        }
        if (decision.waitsForDisk()) {
            timer.runBy(now() + Backoff.DISK_RETRY.toNanos());
        }
        if (decision.atRest() && !writer.hasReservations()) {
            pacing.cameToRest();
        }
        return Optional.ofNullable(decision.job()).flatMap(job -> begin(writer, job, Delegation.Builder.HERE));
    }

    private void queueLongJob() {
        building.set(true);
        shared.scheduler().runLong(() -> {
            var inLane = new AtomicBoolean(true);
            Runnable leaveLane = () -> {
                if (inLane.getAndSet(false)) {
                    building.set(false);
                }
                wake();
            };
            runNext(writer -> {
                Optional<CompactionJob> begun = beginLongJob(writer);
                // Or new rows would wait for their graph so long that puts are refused.
                begun.filter(CompactionJob::leavesLane).ifPresent(_ -> leaveLane.run());
                return begun;
            });
            leaveLane.run();
        });
    }

    /** Plans only when its turn has come, so that it takes in all that was sealed meanwhile. */
    private Optional<CompactionJob> beginLongJob(IndexWriter writer) {
        MergePolicy.Situation situation = situation(pacing.isIdle());
        Optional<CompactionJob> begun = delegation.isSpread(writer.current().segmentInfos())
                ? beginOnAnyNode(writer, situation)
                : beginHere(writer, situation);
        if (begun.isPresent()) {
            pacing.buildBegun();
        } else {
            backOff(Work.MERGING, backoff -> backoff.until(now() + MEMORY_RETRY.toNanos()));
        }
        return begun;
    }

    private Optional<CompactionJob> beginHere(IndexWriter writer, MergePolicy.Situation situation) {
        return nextLongJob(writer, situation, shared.builds().freeMemory())
                .flatMap(job -> begin(writer, job, Delegation.Builder.HERE));
    }

    private Optional<CompactionJob> beginOnAnyNode(IndexWriter writer, MergePolicy.Situation situation) {
        return nextLongJob(writer, situation, Long.MAX_VALUE)
                .flatMap(job -> delegation
                        .builderFor(job)
                        .flatMap(builder -> builder.equals(Delegation.Builder.HERE)
                                ? beginHere(writer, situation)
                                : begin(writer, job, builder)));
    }

    private Optional<Job> nextLongJob(IndexWriter writer, MergePolicy.Situation situation, long freeMemory) {
        // Queries are refused until text is indexed, so that goes first.
        return Optional.ofNullable(planner.nextTextJob(textKeys.dueForRewrite(writer), situation))
                .or(() -> Optional.ofNullable(
                        plannerFor(writer).nextLongJob(writer.availableSegments(), situation, freeMemory)));
    }

    private Optional<CompactionJob> begin(IndexWriter writer, Job job, Delegation.Builder builder) {
        Optional<CompactionJob> begun = Optional.empty();
        try {
            begun = CompactionJob.tryBegin(job, textKeys.all(), writer, index, shared, builder);
        } finally {
            if (begun.isEmpty()) {
                builder.failed();
                builder.close();
            }
        }
        if (begun.isPresent() && !job.isSeal()) {
            pacing.mergeBegun(job.rows());
            pacing.outOfLane(takesSecondThread(begun.get()) ? 1 : 0);
        }
        return begun;
    }

    private MergePolicy.Situation situation(boolean idle) {
        return pacing.situation(idle, shared.disk().roomBytes(), shared.disk().freeBytes());
    }

    /** If it is too early, this sets the timer for when it will not be. */
    private boolean mayTry(Work work) {
        Backoff backoff = pacing.backoff(work);
        boolean allowed = backoff.allows(now());
        if (!allowed) {
            timer.runBy(backoff.notBefore());
        }
        return allowed;
    }

    private <T> Optional<T> attempt(Work work, Supplier<T> step) {
        try {
            T result = step.get();
            pacing.update(work, Backoff::afterSuccess);
            return Optional.of(result);
        } catch (RuntimeException | Error e) {
            if (index.isStillWanted()) {
                report(work, e);
            }
            return Optional.empty();
        }
    }

    private void report(Work work, Throwable failure) {
        shared.counters().failed();
        Backoff backoff = backOff(work, before -> before.afterFailure(failure, now()));
        if (!(failure instanceof SheafException)) {
            LOG.error(
                    "Indexing in {} failed, and will be tried again.",
                    index.folder().path(),
                    failure);
        } else if (!Backoff.isDiskFull(failure) || backoff.failures() == 1) {
            LOG.error(
                    "Indexing in {} failed, and will be tried again. {}",
                    index.folder().path(),
                    failure.getMessage());
        }
    }

    private Backoff backOff(Work work, UnaryOperator<Backoff> change) {
        Backoff backoff = pacing.update(work, change);
        timer.runBy(backoff.notBefore());
        return backoff;
    }

    private long now() {
        return shared.scheduler().nanoTime();
    }
}
