package dev.sheaf.index;

import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import dev.sheaf.segment.Shape;
import dev.sheaf.segment.writer.SegmentWriter;
import dev.sheaf.storage.LmdbFile;
import dev.sheaf.vector.Kernels;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What the indexes of one data folder share: background threads, build memory, disk space and open files. */
public final class Engine implements AutoCloseable {
    /** The file that holds space back for deletes. It belongs to one disk, so a backup leaves it out. */
    public static final String BALLAST_FILE = DiskSpace.BALLAST_FILE;

    private static final Logger LOG = LoggerFactory.getLogger(Engine.class);

    /** Unused indexes are closed while open ones have more files than this. Each takes one or two descriptors. */
    private static final int MOST_OPEN_FILES = 256;

    private static final int MANY_TERMS = 200_000;
    private static final int TENDING_THREADS = 2;
    private static final int CONCURRENT_BUILDS = 3;
    private static final Duration STOP_WAIT = Duration.ofSeconds(2);

    final EngineOptions options;
    final DiskSpace disk;
    final BuildPool builds;

    final AtomicInteger runningJobs = new AtomicInteger();
    final AtomicLong seals = new AtomicLong();
    final AtomicLong merges = new AtomicLong();
    final AtomicLong bytesWritten = new AtomicLong();
    final AtomicLong failedJobs = new AtomicLong();

    private final Set<Index> open = ConcurrentHashMap.newKeySet();
    private final ScheduledThreadPoolExecutor tending;
    private final ExecutorService building;
    private volatile long lastFreeBytes;
    private volatile boolean stopping;
    private volatile boolean closed;
    private final Object manyTermsLock = new Object();

    /** For each size, how many indexes, open or not, have it as their largest segment. */
    private final NavigableMap<Long, Integer> largestSegments = new TreeMap<>();

    private long bytesOnDisk;
    private long logBytes;

    @SuppressWarnings("FutureReturnValueIgnored") // Housekeeping runs until the pool stops.
    public Engine(Path folder, EngineOptions options) {
        this.options = options;
        disk = new DiskSpace(folder, options.diskReserveBytes(), this::workingBytes);
        builds = new BuildPool(options);
        tending = new ScheduledThreadPoolExecutor(TENDING_THREADS, BuildPool.threads("sheaf-tend-", 0));
        // Started later from a build thread, they would inherit its low priority.
        tending.prestartAllCoreThreads();
        tending.setExecuteExistingDelayedTasksAfterShutdownPolicy(false);
        building = Executors.newFixedThreadPool(
                CONCURRENT_BUILDS, BuildPool.threads("sheaf-merge-", options.buildNiceness()));
        lastFreeBytes = disk.freeBytes();
        build(LmdbFile::warmUp);
        build(Kernels::warmUp);
        tending.scheduleWithFixedDelay(this::keepHouse, 1, 1, SECONDS);
    }

    /** Writes an empty index into an existing folder. */
    public static void initialize(Path indexFolder) {
        new Commit(0, List.of(), List.of()).write(indexFolder);
    }

    /** Returns a handle, which opens the files when they are first needed. Make only one for a folder. */
    public Index index(Path indexFolder, Shape shape) {
        return new Index(this, indexFolder, shape);
    }

    /** In the background, one at a time: removes what a crash left, and resumes any sealing or merging that is due. */
    public void resume(List<Index> indexes) {
        build(() -> indexes.stream().takeWhile(_ -> !stopping).forEach(Index::resume));
    }

    /** Refuses a write of about this size when the disk is nearly full. */
    public void requireRoom(long bytes) {
        disk.requireRoom(bytes);
    }

    public synchronized EngineStats stats() {
        return new EngineStats(
                open.size(),
                open.stream()
                        .mapToLong(index -> index.footprint().unindexedRows())
                        .sum(),
                bytesOnDisk,
                lastFreeBytes,
                runningJobs.get(),
                seals.get(),
                merges.get(),
                bytesWritten.get(),
                failedJobs.get());
    }

    MergePolicy mergePolicy(Shape shape) {
        long affordable = builds.largestBuildBytes() / SegmentWriter.buildBytesPerRow(shape.dimension());
        int mostRows = (int) Math.min(Math.min(options.segmentRows(), SegmentWriter.MOST_ROWS), affordable);
        return new MergePolicy(options.graphRows(), mostRows, SegmentWriter.indexBytesPerRow(shape.dimension()));
    }

    boolean isStopping() {
        return stopping;
    }

    boolean isClosed() {
        return closed;
    }

    /** For short work: sealing, and merges with no graph. */
    @SuppressWarnings("FutureReturnValueIgnored") // The work reports its own failures.
    void tend(Runnable work, long delayNanos) {
        try {
            tending.schedule(work, delayNanos, NANOSECONDS);
        } catch (RejectedExecutionException _) {
            // Stopping: the next start finds the work again.
        }
    }

    void build(Runnable work) {
        try {
            building.execute(work);
        } catch (RejectedExecutionException _) {
            // Stopping: the next start finds the work again.
        }
    }

    void opened(Index index) {
        open.add(index);
        closeSurplus();
    }

    void closed(Index index) {
        open.remove(index);
    }

    private record LastUse(Index index, long nanos) {}

    private void closeSurplus() {
        int files = open.stream().mapToInt(index -> index.footprint().files()).sum();
        if (open.size() <= options.openIndexes() && files <= MOST_OPEN_FILES) {
            return;
        }
        List<LastUse> oldestFirst = open.stream()
                .map(index -> new LastUse(index, index.lastUsed()))
                .sorted(Comparator.comparingLong(LastUse::nanos))
                .toList();
        // The newest stays even if it alone is over the bound, or it would be reopened for every request.
        for (LastUse use : oldestFirst.subList(0, Math.max(0, oldestFirst.size() - 1))) {
            int itsFiles = use.index.footprint().files();
            if ((open.size() > options.openIndexes() || files > MOST_OPEN_FILES) && use.index.closeIfUnused()) {
                files -= itsFiles;
            }
        }
    }

    private void keepHouse() {
        try {
            lastFreeBytes = disk.freeBytes();
            long idleSince = System.nanoTime() - options.idleClose().toNanos();
            open.stream().filter(index -> index.lastUsed() - idleSince < 0).forEach(Index::closeIfUnused);
            closeSurplus();
        } catch (RuntimeException | Error e) {
            // Letting it escape would cancel every later round.
            LOG.error("Closing unused indexes failed, and will be tried again.", e);
        }
    }

    /** Room to seal every log, and to rewrite the largest segment once half of it is deleted. */
    private synchronized long workingBytes() {
        return logBytes + (largestSegments.isEmpty() ? 0 : largestSegments.lastKey() / 2);
    }

    synchronized void account(Footprint before, Footprint after) {
        bytesOnDisk += after.bytes() - before.bytes();
        logBytes += after.logBytes() - before.logBytes();
        largestSegments.computeIfPresent(before.largestSegmentBytes(), (_, count) -> count == 1 ? null : count - 1);
        if (after.largestSegmentBytes() > 0) {
            largestSegments.merge(after.largestSegmentBytes(), 1, Integer::sum);
        }
    }

    /** A batch of millions of terms takes several times its own size to sort, so such batches go one at a time. */
    void withEncodingMemory(long terms, Runnable put) {
        if (terms <= MANY_TERMS) {
            put.run();
        } else {
            synchronized (manyTermsLock) {
                put.run();
            }
        }
    }

    /** Abandons background work, which the next start takes up again, and closes all files. */
    @Override
    public void close() {
        stopping = true;
        tending.shutdown();
        building.shutdown();
        try {
            long deadline = System.nanoTime() + STOP_WAIT.toNanos();
            tending.awaitTermination(deadline - System.nanoTime(), NANOSECONDS);
            building.awaitTermination(deadline - System.nanoTime(), NANOSECONDS);
        } catch (InterruptedException _) {
            Thread.currentThread().interrupt();
        }
        closed = true;
        builds.close();
        open.forEach(Index::close);
    }
}
