package dev.sheaf.storage.cache;

import dev.sheaf.error.Problem;
import dev.sheaf.error.SheafException;
import dev.sheaf.storage.DurableFiles;
import dev.sheaf.storage.LmdbFile;
import dev.sheaf.storage.SegmentFile;
import dev.sheaf.storage.StorageErrors;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Segments on the local disk. One that is not here is read by ranges, and fetched whole behind the reads if there is
 * room. Nothing here is synced: every block has a checksum, and a bad copy is thrown away and fetched again.
 */
public final class SegmentCache implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(SegmentCache.class);

    /** Damage that returns within this time is the stored object's own. */
    private static final Duration DAMAGE_MEMORY = Duration.ofMinutes(10);

    private static final Duration FILL_RETRY = Duration.ofSeconds(1);
    private static final Duration FILL_RETRY_AFTER_FAILURE = Duration.ofSeconds(30);

    /** The work of merges is counted in so many parts of the cache. Together they may take half. */
    private static final int WORK_PARTS = 64;

    private final Path folder;
    private final long mostBytes;
    private final CacheSpace space;
    private final Semaphore work = new Semaphore(WORK_PARTS / 2, true);
    private final ExecutorService filler = Executors.newSingleThreadExecutor(
            Thread.ofPlatform().name("sheaf-cache").daemon().factory());

    /** By key. The filler's queue has at most one task for each. */
    private final Set<String> filling = ConcurrentHashMap.newKeySet();

    private final Map<String, Long> nextFill = new ConcurrentHashMap<>();
    private final Map<String, Long> lastDamage = new ConcurrentHashMap<>();
    private final Set<Path> growing = ConcurrentHashMap.newKeySet();
    private final LongAdder hits = new LongAdder();
    private final LongAdder misses = new LongAdder();

    private SegmentCache(Path folder, long mostBytes) {
        this.folder = folder;
        this.mostBytes = mostBytes;
        space = new CacheSpace(folder, mostBytes);
    }

    /** Takes over what an earlier process left in the folder, which nothing else may use. */
    public static SegmentCache open(Path folder, long mostBytes) {
        var cache = new SegmentCache(folder, mostBytes);
        try {
            Files.createDirectories(folder);
            for (Path file : DurableFiles.children(folder)) {
                if (DurableFiles.isScratch(file)) {
                    Files.delete(file);
                } else {
                    var age = Duration.between(Files.getLastModifiedTime(file).toInstant(), Instant.now());
                    long lastUsed = System.nanoTime() - Math.max(0, age.toNanos());
                    cache.space.add(new CachedFile(String.valueOf(file.getFileName()), Files.size(file), lastUsed));
                }
            }
        } catch (IOException e) {
            throw StorageErrors.failed("open", folder, e);
        }
        cache.space.trim();
        return cache;
    }

    /** A merge holds its inputs and its output here at once, and leaves room for queries. */
    public long largestSegmentBytes() {
        return mostBytes / 4;
    }

    /** Fetches it first if need be, and keeps it whole until it is closed. Hold no index's lock. */
    public SegmentFile openWhole(StoredSegment segment) {
        WholeCopy copy = openCached(segment, null);
        return copy != null ? copy : fetchAndOpen(segment, null, space::awaitEvictions);
    }

    /** Fetches no more than its map. The listener runs, on a thread of its own, when the copy is stale. */
    public SegmentFile open(StoredSegment segment, Runnable onStale) {
        WholeCopy copy = openCached(segment, onStale);
        if (copy != null) {
            return copy;
        }
        if (!segment.hasMap()) {
            return fetchAndOpen(segment, onStale, () -> {});
        }
        var partial = new PartialCopy(segment, this, onStale, scratch());
        space.opened(partial);
        return partial;
    }

    /**
     * Runs the making of a new segment in a file of the cache, and keeps that. Large jobs take turns. Hold no index's lock.
     *
     * @param inputs stay here whole while the maker runs
     */
    public void make(String key, List<StoredSegment> inputs, long expectedBytes, Consumer<Path> maker) {
        long inputBytes = inputs.stream().mapToLong(StoredSegment::bytes).sum();
        long parts = Math.ceilDiv((inputBytes + expectedBytes) * WORK_PARTS, mostBytes);
        // Seals and small merges never wait behind a long build.
        int turns = parts <= WORK_PARTS / 8 ? 0 : (int) Math.min(parts, WORK_PARTS / 2);
        if (turns > 0) {
            work.acquireUninterruptibly(turns);
        }
        var pinned = new ArrayList<SegmentFile>();
        try {
            // Those that are here first, or fetching the others could evict them.
            inputs.stream()
                    .collect(Collectors.partitioningBy(input -> !has(input.key())))
                    .values()
                    .forEach(group -> group.forEach(input -> pinned.add(openWhole(input))));
            space.reserve(expectedBytes);
            space.opened(
                    install(StoredSegment.cacheName(key), expectedBytes, file -> {
                        space.awaitEvictions();
                        maker.accept(file);
                    }),
                    null);
        } finally {
            pinned.forEach(SegmentFile::close);
            work.release(turns);
        }
        space.trim();
    }

    /** Writes the segment to a new file outside the cache. */
    public static void download(StoredSegment segment, Path target) {
        RangeReads.download(segment, target, () -> {});
    }

    public boolean has(String key) {
        return space.has(StoredSegment.cacheName(key));
    }

    /** The last parts of the cached keys that start with the prefix. */
    public Set<String> filesUnder(String prefix) {
        String start = StoredSegment.cacheName(prefix);
        return space.names().stream()
                .filter(name -> name.startsWith(start))
                .map(name -> name.substring(start.length()))
                .collect(Collectors.toSet());
    }

    /** Fetches it in the background if there is room, though nobody reads it yet. */
    public void prefetch(StoredSegment segment) {
        queueFill(segment, () -> true);
    }

    /** Whether a reader here would fail if the object were deleted. */
    public boolean dependsOn(String key) {
        return space.isReadByRanges(key);
    }

    /** Drops the copy of an object that is to be deleted. */
    public void forget(String key) {
        nextFill.remove(key);
        lastDamage.remove(key);
        space.evict(StoredSegment.cacheName(key));
    }

    /** Drops the copies of all other objects. */
    public void keepOnly(Collection<String> keys) {
        var others = new HashSet<>(space.names());
        keys.forEach(key -> others.remove(StoredSegment.cacheName(key)));
        others.forEach(space::evict);
    }

    /** Drops the copies of all objects whose keys start with none of these. */
    public void keepOnlyUnder(List<String> prefixes) {
        Set<String> kept = prefixes.stream().map(StoredSegment::cacheName).collect(Collectors.toSet());
        // A segment's own name has no underscore.
        space.names().stream()
                .filter(name -> !kept.contains(name.substring(0, name.lastIndexOf('_') + 1)))
                .forEach(space::evict);
    }

    /** Throws what a seal would if the cache's folder took no file. */
    public void requireWritable() {
        Path trial = scratch();
        try {
            Files.delete(Files.write(trial, new byte[1]));
        } catch (IOException e) {
            throw StorageErrors.failed("write", trial, e);
        }
    }

    public CacheStats stats() {
        synchronized (space) {
            long unfinished =
                    growing.stream().mapToLong(file -> file.toFile().length()).sum();
            return new CacheStats(space.bytes() + unfinished, mostBytes, hits.sum(), misses.sum());
        }
    }

    @Override
    public void close() {
        filler.shutdown();
    }

    CacheSpace space() {
        return space;
    }

    void hit() {
        hits.increment();
    }

    void missed(PartialCopy partial) {
        misses.increment();
        if (!partial.isStale()) {
            queueFill(partial.segment, () -> dependsOn(partial.segment.key()));
        }
    }

    private void queueFill(StoredSegment segment, BooleanSupplier isWanted) {
        Long due = nextFill.get(segment.key());
        if ((due == null || System.nanoTime() - due > 0) && filling.add(segment.key())) {
            try {
                filler.execute(() -> fill(segment, isWanted));
            } catch (RejectedExecutionException _) {
                // Stopping.
            }
        }
    }

    void damaged(Copy copy) {
        String key = copy.segment.key();
        long now = System.nanoTime();
        Long last = lastDamage.get(key);
        if (last == null || now - last > DAMAGE_MEMORY.toNanos()) {
            lastDamage.put(key, now);
            LOG.warn("The cached copy of {} fails a checksum, and will be fetched again.", copy.path());
            space.evict(copy.segment.cacheName());
            copy.markStale();
        }
    }

    private void fill(StoredSegment segment, BooleanSupplier isWanted) {
        Duration retry = FILL_RETRY;
        var gone = new AtomicBoolean();
        Runnable requireWanted = () -> {
            if (filler.isShutdown() || !isWanted.getAsBoolean()) {
                throw new CancellationException();
            }
        };
        try {
            requireWanted.run();
            if (!has(segment.key()) && space.tryReserve(segment.bytes())) {
                CachedFile file = install(segment.cacheName(), segment.bytes(), scratch -> {
                    space.awaitEvictions();
                    RangeReads.download(segment.watchedBy(() -> gone.set(true)), scratch, requireWanted);
                    LmdbFile.open(scratch).close();
                });
                space.opened(file, null);
            }
        } catch (CancellationException _) {
            // Merged away, closed or stopping.
        } catch (SheafException e) {
            retry = e.problem() == Problem.UNREADABLE_FILE ? DAMAGE_MEMORY : FILL_RETRY_AFTER_FAILURE;
            // Another node may have merged it away. If it is still listed, the next read reports it.
            if (!gone.get()) {
                LOG.warn("{} could not be cached, and is read by ranges for now. {}", segment.name(), e.getMessage());
            }
        } finally {
            nextFill.put(segment.key(), System.nanoTime() + retry.toNanos());
            filling.remove(segment.key());
        }
    }

    private @Nullable WholeCopy openCached(StoredSegment segment, @Nullable Runnable onStale) {
        CachedFile file = space.hold(segment.cacheName());
        try {
            return file == null ? null : openHeld(segment, onStale, file);
        } catch (SheafException e) {
            StorageErrors.requireUnreadable(e);
            return null;
        }
    }

    private WholeCopy fetchAndOpen(StoredSegment segment, @Nullable Runnable onStale, Runnable awaitRoom) {
        space.reserve(segment.bytes());
        return openHeld(segment, onStale, install(segment.cacheName(), segment.bytes(), scratch -> {
            awaitRoom.run();
            download(segment, scratch);
        }));
    }

    private WholeCopy openHeld(StoredSegment segment, @Nullable Runnable onStale, CachedFile file) {
        WholeCopy copy = null;
        try {
            if (file.bytes != segment.bytes()) {
                throw StorageErrors.damaged(segment.name(), "its copy has another size");
            }
            copy = new WholeCopy(segment, this, onStale, file, LmdbFile.open(folder.resolve(file.name)));
            return copy;
        } catch (SheafException e) {
            StorageErrors.requireUnreadable(e);
            space.evict(file.name);
            throw StorageErrors.damaged(segment.name(), "it is not a sound LMDB file");
        } finally {
            space.opened(file, copy);
        }
    }

    /** Ends a reservation, by turning it into a file that the caller holds. */
    private CachedFile install(String name, long reservedBytes, Consumer<Path> writer) {
        Path scratch = scratch();
        growing.add(scratch);
        try {
            try {
                writer.accept(scratch);
                synchronized (space) {
                    CachedFile file = space.install(scratch, name);
                    space.reserve(-reservedBytes);
                    return file;
                }
            } catch (IOException | RuntimeException | Error e) {
                space.reserve(-reservedBytes);
                throw e;
            } finally {
                growing.remove(scratch);
                Files.deleteIfExists(scratch);
            }
        } catch (IOException e) {
            throw StorageErrors.failed("write", scratch, e);
        }
    }

    private Path scratch() {
        return DurableFiles.scratchFor(folder.resolve(UUID.randomUUID().toString()));
    }
}
