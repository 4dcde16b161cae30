package dev.sheaf.index;

import dev.sheaf.error.Problem;
import dev.sheaf.error.SheafException;
import dev.sheaf.segment.SegmentWriter;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Decides when one index seals and merges, in two lanes. <em>Tending</em> does the short jobs: sealing heads, and
 * merges that need no graph. <em>Building</em> does graph merges. So a long build never holds up a seal, and an index
 * has at most one job in each lane.
 */
final class Upkeep {
    private static final Logger LOG = LoggerFactory.getLogger(Upkeep.class);

    private static final Duration FIRST_RETRY = Duration.ofMillis(500);
    private static final Duration LONGEST_RETRY = Duration.ofMinutes(5);

    /** Space can return at any moment and with no event to say so. */
    private static final Duration DISK_RETRY = Duration.ofSeconds(2);

    private final Index index;
    private final Engine engine;
    private final MergePolicy policy;

    /** The files that running jobs are rewriting. */
    private final Set<IndexFile> claimed = ConcurrentHashMap.newKeySet();

    private final AtomicBoolean building = new AtomicBoolean();
    private final Alarm alarm;
    private final Backoff tendingBackoff = new Backoff();
    private final Backoff buildingBackoff = new Backoff();

    // Guarded by the index's lock.
    private long idleAt = System.nanoTime();
    private long recentRows;

    private volatile String lastFailure = "";

    Upkeep(Index index, Engine engine, MergePolicy policy) {
        this.index = index;
        this.engine = engine;
        this.policy = policy;
        alarm = new Alarm(engine, this::tend);
    }

    /** Call under the index's lock. */
    void written(int rows, boolean headIsFull) {
        recentRows += rows;
        idleAt = System.nanoTime() + engine.options.sealDelay().toNanos();
        alarm.ringBy(headIsFull ? System.nanoTime() : idleAt);
    }

    void wake() {
        alarm.ringBy(System.nanoTime());
    }

    boolean hasJobs() {
        return !claimed.isEmpty();
    }

    /** Call under the index's lock. */
    boolean isSettled(Snapshot snapshot) {
        return snapshot.heads().isEmpty()
                && !hasJobs()
                && policy.plan(snapshot.segmentInfos(), situation(true)) == null;
    }

    /** A sentence to add to a refusal, or nothing. */
    String lastFailure() {
        return lastFailure;
    }

    private void tend() {
        if (tendingBackoff.allows()) {
            attempt(tendingBackoff, () -> index.locked(this::nextShortJob).ifPresent(this::run));
        }
    }

    private Optional<Rewrite> nextShortJob(Tree tree) {
        boolean idle = System.nanoTime() - idleAt >= 0;
        if (idle) {
            tree.freezeHead();
        } else {
            alarm.ringBy(idleAt);
        }
        MergePolicy.Situation situation = situation(idle);
        List<SegmentInfo> segments = unclaimedSegments(tree);
        MergePolicy.Plan plan = policy.plan(segments, situation);
        List<IndexFile> heads = tree.frozenHeads();
        // Sealing comes first, unless the disk is so short that space has to be won back for it.
        if (!heads.isEmpty() && (plan == null || Snapshot.bytes(heads) < situation.freeBytes() || sealsNothing(tree))) {
            if (!idle && plan != null && plan.withGraph()) {
                requestBuild();
            }
            return Optional.of(claim(tree, heads, false));
        }
        if (plan != null && (plan.withGraph() || building.get())) {
            requestBuild();
            plan = policy.tidy(segments, situation);
        }
        if (plan == null && idle && !building.get()) {
            recentRows = 0;
            if (policy.plan(segments, MergePolicy.Situation.AT_REST) != null) {
                alarm.ringBy(System.nanoTime() + DISK_RETRY.toNanos());
            }
        }
        return claim(tree, plan);
    }

    private static boolean sealsNothing(Tree tree) {
        return Snapshot.liveRows(tree.current().batches()) == 0;
    }

    private void requestBuild() {
        if (buildingBackoff.allows() && building.compareAndSet(false, true)) {
            engine.build(() -> {
                attempt(buildingBackoff, () -> index.locked(this::nextBuild).ifPresent(this::run));
                building.set(false);
                wake();
            });
        }
    }

    /** Plans only when its turn has come, so that it takes in all that was sealed while it waited. */
    private Optional<Rewrite> nextBuild(Tree tree) {
        boolean idle = System.nanoTime() - idleAt >= 0;
        if (idle && !tree.current().heads().isEmpty() && engine.disk.roomBytes() > 0) {
            // The last rows of a burst are about to be sealed; building without them would mean building again.
            return Optional.empty();
        }
        return claim(tree, policy.plan(unclaimedSegments(tree), situation(idle)));
    }

    private MergePolicy.Situation situation(boolean idle) {
        return new MergePolicy.Situation(idle, recentRows, engine.disk.roomBytes(), engine.disk.freeBytes());
    }

    private List<SegmentInfo> unclaimedSegments(Tree tree) {
        return tree.current().segments().stream()
                .filter(part -> !claimed.contains(part.file()))
                .map(Part::info)
                .toList();
    }

    private Optional<Rewrite> claim(Tree tree, MergePolicy.@Nullable Plan plan) {
        if (plan == null) {
            return Optional.empty();
        }
        List<IndexFile> files = tree.current().segments().stream()
                .filter(part -> plan.segments().contains(part.info()))
                .map(Part::file)
                .toList();
        return Optional.of(claim(tree, files, plan.withGraph()));
    }

    private Rewrite claim(Tree tree, List<IndexFile> files, boolean withGraph) {
        claimed.addAll(files);
        return new Rewrite(index, tree, files, withGraph);
    }

    private void run(Rewrite job) {
        engine.runningJobs.incrementAndGet();
        try {
            long memory = job.graphRows()
                    * SegmentWriter.buildBytesPerRow(index.shape().dimension());
            engine.builds.withMemory(
                    memory, () -> engine.bytesWritten.addAndGet(job.run(engine.builds.crew(index::isWanted))));
            (job.isSeal() ? engine.seals : engine.merges).incrementAndGet();
            lastFailure = "";
        } finally {
            job.release();
            job.files().forEach(claimed::remove);
            engine.runningJobs.decrementAndGet();
            wake();
        }
    }

    private void attempt(Backoff backoff, Runnable work) {
        try {
            work.run();
            backoff.reset();
        } catch (RuntimeException | Error e) {
            if (index.isStillWanted()) {
                engine.failedJobs.incrementAndGet();
                report(e, backoff);
            }
        }
    }

    private void report(Throwable failure, Backoff backoff) {
        String before = lastFailure;
        boolean diskFull = failure instanceof SheafException refusal && refusal.problem() == Problem.DISK_FULL;
        backoff.fail(diskFull ? DISK_RETRY : LONGEST_RETRY);
        if (failure instanceof SheafException) {
            lastFailure = " Indexing is failing: " + failure.getMessage();
            if (!diskFull || before.isEmpty()) {
                LOG.error("Indexing in {} failed, and will be tried again. {}", index.folder(), failure.getMessage());
            }
        } else {
            lastFailure = " Indexing is failing; the server's log has the cause.";
            LOG.error("Indexing in {} failed, and will be tried again.", index.folder(), failure);
        }
    }

    /** Spaces out the retries of one lane. */
    private final class Backoff {
        private volatile long notBefore = System.nanoTime();
        private volatile long delay = FIRST_RETRY.toNanos();

        boolean allows() {
            boolean allowed = System.nanoTime() - notBefore >= 0;
            if (!allowed) {
                alarm.ringBy(notBefore);
            }
            return allowed;
        }

        void fail(Duration longest) {
            notBefore = System.nanoTime() + Math.min(delay, longest.toNanos());
            delay = Math.min(2 * delay, LONGEST_RETRY.toNanos());
            alarm.ringBy(notBefore);
        }

        void reset() {
            delay = FIRST_RETRY.toNanos();
        }
    }
}
