package dev.sheaf.index;

import dev.sheaf.segment.build.GraphEffort;
import dev.sheaf.segment.writer.SegmentWriter;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Decides when one index seals and merges, in two lanes. <em>Tending</em> does the short jobs: seals, and small merges
 * with no graph. <em>Building</em> does the rest. So a long build never holds up a seal, and an index has at most one
 * job in each lane. Methods that take a writer or a snapshot, and {@link #written}, need the index's lock.
 */
final class Compactor {
    private static final Duration MEMORY_RETRY = Duration.ofMillis(250);

    private final Index index;
    private final Engine engine;
    private final MergePolicy policy;
    private final CoalescingTimer timer;

    // Apart, so that a merge that keeps failing does not stop seals.
    private final Retries opening;
    private final Retries sealing;
    private final Retries merging;

    /** The files that running jobs are rewriting. */
    private final Set<OpenFile> claimed = ConcurrentHashMap.newKeySet();

    private final AtomicBoolean building = new AtomicBoolean();
    private long idleAt = System.nanoTime();
    private long recentRows;

    /** Whether a query has come since the last build began. */
    private volatile boolean queried;

    Compactor(Index index, Engine engine, MergePolicy policy) {
        this.index = index;
        this.engine = engine;
        this.policy = policy;
        timer = new CoalescingTimer(engine, () -> runNext(this::nextShortJob));
        opening = new Retries(index, engine, timer);
        sealing = new Retries(index, engine, timer);
        merging = new Retries(index, engine, timer);
    }

    void written(int rows, boolean logIsFull) {
        recentRows += rows;
        idleAt = System.nanoTime() + engine.options.sealDelay().toNanos();
        timer.ringBy(logIsFull ? System.nanoTime() : idleAt);
    }

    void queried() {
        // Reading first keeps queries from fighting over the cache line.
        if (!queried) {
            queried = true;
        }
    }

    void wake() {
        timer.ringBy(System.nanoTime());
    }

    boolean hasJobs() {
        return !claimed.isEmpty();
    }

    boolean isSettled(Snapshot snapshot) {
        return snapshot.logs().isEmpty() && !hasJobs() && policy.plan(snapshot.segmentInfos(), situation(true)) == null;
    }

    /** Sentences to add to a refusal, or nothing. */
    String lastFailure() {
        return sealing.lastFailure() + merging.lastFailure();
    }

    private void runNext(Function<IndexWriter, @Nullable CompactionJob> chooser) {
        var chosen = new AtomicReference<@Nullable CompactionJob>();
        if (opening.mayTry()) {
            opening.attempt(() -> index.locked(writer -> {
                chosen.set(chooser.apply(writer));
                return true;
            }));
        }
        CompactionJob job = chosen.get();
        if (job != null) {
            (job.isSeal() ? sealing : merging).attempt(job::run);
            job.files().forEach(claimed::remove);
            wake();
        }
    }

    private @Nullable CompactionJob nextShortJob(IndexWriter writer) {
        boolean idle = isIdle();
        if (idle) {
            writer.freezeLog();
        } else {
            timer.ringBy(idleAt);
        }
        MergePolicy.Situation situation = situation(idle);
        List<SegmentInfo> segments = unclaimedSegments(writer);
        MergePolicy.Plan plan = policy.plan(segments, situation);
        List<OpenFile> logs = sealing.mayTry() ? logsToSeal(writer, situation.freeBytes()) : List.of();
        if (plan != null && (plan.isLong() || building.get())) {
            // The last rows of a burst are sealed first; building without them would mean building again.
            if (!idle || logs.isEmpty()) {
                requestBuild();
            }
            plan = policy.tidy(segments, situation);
        }
        if (!logs.isEmpty()) {
            return claim(writer, logs, GraphEffort.NONE, 0);
        }
        if (plan == null && idle && !building.get()) {
            recentRows = 0;
            if (policy.plan(segments, MergePolicy.Situation.AT_REST) != null) {
                timer.ringBy(System.nanoTime() + Retries.DISK_RETRY.toNanos());
            }
        }
        return plan != null && merging.mayTry() ? claim(writer, plan, GraphEffort.NONE, 0) : null;
    }

    /**
     * The oldest frozen logs, as many as make a segment, if their live rows fit on the disk. If not, those that have
     * none, which frees some space.
     */
    private List<OpenFile> logsToSeal(IndexWriter writer, long freeBytes) {
        Snapshot snapshot = writer.current();
        var logs = new ArrayList<OpenFile>();
        long rows = 0;
        for (OpenFile log : writer.frozenLogs()) {
            rows += Snapshot.liveRows(snapshot.partsOf(log));
            if (logs.isEmpty() || rows <= policy.mostRows()) {
                logs.add(log);
            }
        }
        if (logs.stream().mapToLong(snapshot::liveBytes).sum() <= freeBytes) {
            return logs;
        }
        timer.ringBy(System.nanoTime() + Retries.DISK_RETRY.toNanos());
        return writer.frozenLogs().stream()
                .filter(log -> snapshot.liveBytes(log) == 0)
                .toList();
    }

    private void requestBuild() {
        if (merging.mayTry() && building.compareAndSet(false, true)) {
            engine.build(() -> {
                runNext(this::nextBuild);
                building.set(false);
                wake();
            });
        }
    }

    /**
     * Plans only when its turn has come, so that it takes in all that was sealed meanwhile. It never waits for memory,
     * which would keep the thread from other indexes: it makes do with what is free, or comes back.
     */
    private @Nullable CompactionJob nextBuild(IndexWriter writer) {
        long bytesPerRow = SegmentWriter.buildBytesPerRow(index.shape().dimension());
        MergePolicy.Situation situation = situation(isIdle());
        MergePolicy.Plan plan =
                policy.withAtMost(engine.builds.freeMemory() / bytesPerRow).plan(unclaimedSegments(writer), situation);
        long memory = plan != null && plan.withGraph() ? plan.rows() * bytesPerRow : 0;
        if (plan == null || !engine.builds.tryTakeMemory(memory)) {
            merging.pause(MEMORY_RETRY);
            return null;
        }
        queried = false;
        GraphEffort effort = situation.pace() == MergePolicy.Pace.SERVING ? GraphEffort.HURRIED : GraphEffort.FULL;
        return claim(writer, plan, plan.withGraph() ? effort : GraphEffort.NONE, memory);
    }

    private boolean isIdle() {
        return System.nanoTime() - idleAt >= 0;
    }

    /** A merge may take half of the room, so that puts can go on beside it. */
    private MergePolicy.Situation situation(boolean idle) {
        MergePolicy.Pace busy = queried ? MergePolicy.Pace.SERVING : MergePolicy.Pace.LOADING;
        return new MergePolicy.Situation(
                idle ? MergePolicy.Pace.IDLE : busy, recentRows, engine.disk.roomBytes() / 2, engine.disk.freeBytes());
    }

    private List<SegmentInfo> unclaimedSegments(IndexWriter writer) {
        return writer.current().segments().stream()
                .filter(part -> !claimed.contains(part.file()))
                .map(LiveSegment::info)
                .toList();
    }

    private CompactionJob claim(IndexWriter writer, MergePolicy.Plan plan, GraphEffort effort, long memory) {
        if (isIdle()) {
            // Spent, or a trickle that never lets the index settle would rewrite its largest segment for ever.
            recentRows = Math.max(0, recentRows - plan.rows());
        }
        List<OpenFile> files = writer.current().segments().stream()
                .filter(part -> plan.segments().contains(part.info()))
                .map(LiveSegment::file)
                .toList();
        return claim(writer, files, effort, memory);
    }

    private CompactionJob claim(IndexWriter writer, List<OpenFile> files, GraphEffort effort, long memory) {
        claimed.addAll(files);
        return new CompactionJob(index, engine, writer, files, effort, memory);
    }
}
