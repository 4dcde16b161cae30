package dev.sheaf.index.engine;

import dev.sheaf.error.Problem;
import dev.sheaf.error.SheafException;
import dev.sheaf.index.EngineOptions;
import dev.sheaf.index.EngineStats;
import dev.sheaf.index.RecallStats;
import dev.sheaf.index.commit.IndexFolder;
import dev.sheaf.index.plan.JobPlanner;
import dev.sheaf.index.plan.MergePolicy;
import dev.sheaf.index.plan.Spill;
import dev.sheaf.index.recall.RecallChecker;
import dev.sheaf.index.recall.RecallMonitor;
import dev.sheaf.index.shared.BuildPool;
import dev.sheaf.index.shared.DiskSpace;
import dev.sheaf.index.shared.DiskUsage;
import dev.sheaf.index.shared.EncodingMemory;
import dev.sheaf.index.shared.FileLimit;
import dev.sheaf.index.shared.JobCounters;
import dev.sheaf.index.shared.OpenIndexes;
import dev.sheaf.index.shared.Scheduler;
import dev.sheaf.index.shared.SharedResources;
import dev.sheaf.index.shared.ThreadScheduler;
import dev.sheaf.index.snapshot.Replica;
import dev.sheaf.index.snapshot.Snapshot;
import dev.sheaf.index.write.BuildOrder;
import dev.sheaf.index.write.DamagedFiles;
import dev.sheaf.segment.Shape;
import dev.sheaf.segment.build.BuildExecutor;
import dev.sheaf.segment.build.Workspace;
import dev.sheaf.segment.writer.SegmentWriter;
import dev.sheaf.vector.Kernels;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The indexes of one data folder, with the threads, build memory, disk space and open files that they share. */
public final class Engine implements AutoCloseable {

    private static final Logger LOG = LoggerFactory.getLogger(Engine.class);
    private static final Duration CHECK_PERIOD = Duration.ofSeconds(1);

    private final SharedResources shared;
    private final RecallChecker recallChecker;
    private volatile long lastFreeBytes;

    /** The folder is the one whose disk holds the indexes' files. */
    public Engine(Path folder, EngineOptions options) {
        this(folder, options, new ThreadScheduler(options.buildNiceness()));
    }

    public Engine(Path folder, EngineOptions options, Scheduler scheduler) {
        var usage = new DiskUsage();
        shared = new SharedResources(
                options,
                scheduler,
                new BuildPool(options, folder),
                new EncodingMemory(),
                new DiskSpace(folder, options.diskReserveBytes(), usage::workingBytes),
                usage,
                new OpenIndexes(options.openIndexes(), FileLimit.forIndexes()),
                new DamagedFiles(),
                new JobCounters());
        recallChecker = new RecallChecker(scheduler);
        lastFreeBytes = shared.disk().freeBytes();

        shared.scheduler().runLong(Kernels::warmUp);
        shared.scheduler().runShort(this::periodicCheck, CHECK_PERIOD.toNanos());
    }

    /** Returns a handle, which opens the files when they are first needed. Make only one for a folder. */
    public Index index(IndexFolder indexFolder, Shape shape) {
        return index(indexFolder, shape, Delegation.NONE);
    }

    public Index index(IndexFolder indexFolder, Shape shape, Delegation delegation) {
        return new Index(
                shared,
                indexFolder,
                shape,
                planner(
                        shared.options(),
                        shared.builds().largestBuildBytes(),
                        shape.dimension(),
                        indexFolder.storage().largestSegmentBytes()),
                recallChecker,
                delegation);
    }

    /** Steers the searches of a replica. It starts from what the index's writer has stored, and stores nothing. */
    public RecallMonitor recallMonitor(IndexFolder indexFolder, Shape shape, Replica replica) {
        return new RecallMonitor(recallChecker, indexFolder, shape.metric(), new RecallMonitor.OpenIndex() {
            @Override
            public Optional<Snapshot> snapshot() {
                return replica.latest();
            }

            @Override
            public void write(Runnable action) {}
        });
    }

    /** Runs a merge for an index's writer on a build thread. It is refused while the build memory is taken. */
    public CompletableFuture<Void> build(
            IndexFolder indexFolder, Shape shape, BuildOrder order, BooleanSupplier isWanted) {
        if (!shared.builds().tryTakeMemory(order.memoryBytes())) {
            throw new SheafException(
                    Problem.OVERLOADED, "The node that was to build a segment has no build memory free.");
        }
        shared.counters().begun();
        Scheduler scheduler = shared.scheduler();
        BuildExecutor executor =
                shared.builds().executorFor(() -> !scheduler.isStopping() && isWanted.getAsBoolean(), false);
        return CompletableFuture.runAsync(
                () -> {
                    try (Workspace workspace = shared.builds().workspace(order.partitionRows(), executor)) {
                        order.run(indexFolder, shape, workspace, executor);
                    } finally {
                        shared.counters().ended();
                        shared.builds().returnMemory(order.memoryBytes());
                    }
                },
                scheduler::runForPeer);
    }

    /** In the background, one at a time: upgrades each, removes what a crash left, and resumes any work that is due. */
    public void resume(List<IndexAccess> indexes) {
        Scheduler scheduler = shared.scheduler();
        scheduler.runLong(
                () -> indexes.stream().takeWhile(_ -> !scheduler.isStopping()).forEach(IndexAccess::resume));
    }

    /** Refuses a write of about this size when the disk is nearly full. */
    public void requireRoom(long bytes) {
        shared.disk().requireRoom(bytes);
    }

    /** Runs work that mostly waits, in the background. */
    public void runAside(Runnable work) {
        shared.scheduler().runAside(work);
    }

    public DamagedFiles damagedFiles() {
        return shared.damaged();
    }

    public EngineStats stats() {
        OpenIndexes open = shared.openIndexes();
        return shared.counters()
                .stats(open.count(), open.unindexedRows(), shared.usage().bytes(), lastFreeBytes);
    }

    public RecallStats recallStats() {
        return recallChecker.stats();
    }

    /** How an index of this dimension is merged, given the most memory for one build and the largest segment. */
    public static JobPlanner planner(EngineOptions options, long memory, int dimension, long largestSegmentBytes) {
        int buildBytesPerRow = SegmentWriter.buildBytesPerRow(dimension);
        var spill = new Spill(
                (int) Math.min(memory / buildBytesPerRow, SegmentWriter.MOST_ROWS_IN_MEMORY),
                SegmentWriter.scratchBytesPerRow(dimension),
                SegmentWriter.SCRATCH_BYTES_PER_DEAD_ROW);
        long affordable = spill.mostRows(memory / SegmentWriter.UNSPILLED_BYTES_PER_ROW);
        int mostRows = (int) Math.min(Math.min(options.segmentRows(), SegmentWriter.MOST_ROWS), affordable);
        return new JobPlanner(
                new MergePolicy(
                        options.graphRows(),
                        mostRows,
                        SegmentWriter.indexBytesPerRow(dimension),
                        largestSegmentBytes,
                        spill),
                buildBytesPerRow);
    }

    private void periodicCheck() {
        try {
            lastFreeBytes = shared.disk().freeBytes();
            shared.openIndexes().closeIdle(shared.options().idleClose());
        } catch (RuntimeException | Error e) {
            LOG.error("Closing unused indexes failed, and will be tried again.", e);
        }
        shared.scheduler().runShort(this::periodicCheck, CHECK_PERIOD.toNanos());
    }

    /** Abandons background work, which the next start takes up again, and closes all files. */
    @Override
    public void close() {
        recallChecker.saveAll();
        shared.scheduler().stop();
        shared.builds().close();
        shared.openIndexes().closeAll();
    }
}
