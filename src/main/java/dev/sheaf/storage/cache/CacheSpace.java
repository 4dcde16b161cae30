package dev.sheaf.storage.cache;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * What takes space in the cache, and what must make way. Space that a reader has mapped returns only when the reader
 * lets go, so eviction starts an eighth short of the bound.
 */
final class CacheSpace {
    private static final Logger LOG = LoggerFactory.getLogger(CacheSpace.class);

    /** A partial copy that is in use counts for at least this share of its segment, as queries will soon read that. */
    private static final int PARTIAL_ONE_IN = 16;

    /** A fill evicts only what has gone unused for so long. So an index that does not fit never evicts itself. */
    private static final long IDLE_NANOS = Duration.ofSeconds(10).toNanos();

    private static final long LONGEST_WAIT_NANOS = Duration.ofSeconds(10).toNanos();
    private static final long WAIT_STEP_MILLIS = 200;

    private record Victim(long lastUsed, long bytes, Runnable evict) {}

    private final Path folder;
    private final long mostBytes;
    private final Map<String, CachedFile> files = new HashMap<>();

    /** Files that have lost their name, and are still mapped. */
    private final Set<CachedFile> leaving = new HashSet<>();

    private final Set<PartialCopy> partials = new HashSet<>();
    private long fileBytes;
    private long reservedBytes;

    CacheSpace(Path folder, long mostBytes) {
        this.folder = folder;
        this.mostBytes = mostBytes;
    }

    synchronized long bytes() {
        return fileBytes + partials.stream().mapToLong(PartialCopy::diskBytes).sum();
    }

    synchronized boolean has(String name) {
        return files.containsKey(name);
    }

    synchronized Set<String> names() {
        return Set.copyOf(files.keySet());
    }

    synchronized boolean isReadByRanges(String key) {
        return partials.stream().anyMatch(partial -> partial.segment.key().equals(key));
    }

    /** Takes in a file that lies in the folder. */
    synchronized void add(CachedFile file) {
        files.put(file.name, file);
        fileBytes += file.bytes;
    }

    /** Gives a finished file its name, unless another has it. The caller then holds that, as after {@link #hold}. */
    synchronized CachedFile install(Path scratch, String name) throws IOException {
        if (!files.containsKey(name)) {
            long bytes = Files.size(scratch);
            Files.move(scratch, folder.resolve(name), StandardCopyOption.ATOMIC_MOVE);
            add(new CachedFile(name, bytes, System.nanoTime()));
            partials.stream()
                    .filter(partial -> partial.segment.cacheName().equals(name))
                    .forEach(Copy::markStale);
        }
        return Objects.requireNonNull(hold(name));
    }

    /** Keeps the file from eviction until {@link #opened}. */
    synchronized @Nullable CachedFile hold(String name) {
        CachedFile file = files.get(name);
        if (file != null) {
            file.opening++;
        }
        return file;
    }

    /** Ends a hold, and begins the copy's if there is one. */
    synchronized void opened(CachedFile file, @Nullable WholeCopy copy) {
        file.opening--;
        if (copy != null) {
            file.copies.add(copy);
        }
        releaseIfGone(file);
    }

    synchronized void opened(PartialCopy partial) {
        // One that takes an evicted file's place is in use. Any other evicts nothing until it is read.
        boolean replaces = leaving.stream().anyMatch(file -> file.name.equals(partial.segment.cacheName()))
                || partials.stream().anyMatch(other -> other.segment.key().equals(partial.segment.key()));
        partial.lastUsed = System.nanoTime() - (replaces ? 0 : 2 * IDLE_NANOS);
        partials.add(partial);
        if (files.containsKey(partial.segment.cacheName())) {
            partial.markStale();
        }
        trim();
    }

    synchronized void closed(WholeCopy copy) {
        copy.cached().copies.remove(copy);
        releaseIfGone(copy.cached());
    }

    synchronized void closed(PartialCopy partial) {
        partials.remove(partial);
        notifyAll();
    }

    /** Deletes the file, and asks its holders to let go. */
    synchronized void evict(String name) {
        CachedFile file = files.remove(name);
        if (file == null) {
            return;
        }
        try {
            Files.deleteIfExists(folder.resolve(name));
        } catch (IOException e) {
            LOG.warn("Could not delete {} from the cache: {}", name, e.toString());
        }
        leaving.add(file);
        file.copies.forEach(Copy::markStale);
        releaseIfGone(file);
    }

    /** Sets space aside for work that must go on, whether or not enough could be freed. Give it back with a negative amount. */
    synchronized void reserve(long bytes) {
        reservedBytes += bytes;
        trim();
    }

    /** Sets space aside only if the idle can make way for it. */
    synchronized boolean tryReserve(long bytes) {
        long now = System.nanoTime();
        List<Victim> idle = victims().stream()
                .filter(victim -> now - victim.lastUsed() > IDLE_NANOS)
                .toList();
        if (idle.stream().mapToLong(Victim::bytes).sum() < excess() + bytes) {
            return false;
        }
        reservedBytes += bytes;
        evictFrom(idle);
        return true;
    }

    /** Whether so much more would crowd out nothing. */
    synchronized boolean isPlentiful(long bytes) {
        return excess() + leavingBytes() + bytes <= -mostBytes / 8;
    }

    synchronized void trim() {
        if (excess() > 0) {
            evictFrom(victims());
        }
    }

    /** Waits, for a bounded time, until evicted copies have returned the space that is reserved. Hold no index's lock. */
    synchronized void awaitEvictions() {
        long start = System.nanoTime();
        while (leavingBytes() > 0
                && excess() + leavingBytes() > mostBytes / 16
                && System.nanoTime() - start < LONGEST_WAIT_NANOS) {
            leaving.forEach(file -> file.copies.forEach(Copy::markStale));
            partials.stream().filter(Copy::isStale).forEach(Copy::markStale);
            try {
                wait(WAIT_STEP_MILLIS);
            } catch (InterruptedException _) {
                Thread.currentThread().interrupt();
                return;
            }
        }
    }

    private void evictFrom(List<Victim> victims) {
        long excess = excess();
        for (int i = 0; i < victims.size() && excess > 0; i++) {
            victims.get(i).evict().run();
            excess -= victims.get(i).bytes();
        }
    }

    /** How far past the point of eviction the cache will be, once all that is leaving has left. */
    private long excess() {
        long now = System.nanoTime();
        long planned = fileBytes + reservedBytes;
        for (CachedFile file : leaving) {
            planned -= freedBy(file);
        }
        for (PartialCopy partial : partials) {
            planned += Math.max(
                    partial.diskBytes() - (partial.isStale() ? partial.loadedBytes() : 0), allowance(partial, now));
        }
        return planned - (mostBytes - mostBytes / 8);
    }

    private long leavingBytes() {
        return leaving.stream().mapToLong(CacheSpace::freedBy).sum()
                + partials.stream()
                        .filter(Copy::isStale)
                        .mapToLong(PartialCopy::loadedBytes)
                        .sum();
    }

    /** The least recently used first, but what a partial copy has gathered beyond its need goes before all. */
    private List<Victim> victims() {
        long now = System.nanoTime();
        var whole = new ArrayList<Victim>();
        var gathered = new ArrayList<Victim>();
        for (CachedFile file : files.values()) {
            if (file.canLeave()) {
                whole.add(new Victim(file.lastUsed, freedBy(file), () -> evict(file.name)));
            }
        }
        for (PartialCopy partial : partials) {
            long spare = partial.loadedBytes() - allowance(partial, now);
            if (!partial.isStale() && spare > 0) {
                // It would fetch its allowance again, so it is in turn with the whole files until it frees more than
                // that.
                (spare > allowance(partial, now) ? gathered : whole)
                        .add(new Victim(partial.lastUsed, spare, partial::markStale));
            }
        }
        Comparator<Victim> byAge = Comparator.comparingLong(victim -> victim.lastUsed() - now);
        return Stream.concat(gathered.stream().sorted(byAge), whole.stream().sorted(byAge))
                .toList();
    }

    /** A partial copy takes the place of one that is open. */
    private static long freedBy(CachedFile file) {
        return file.isHeld() ? file.bytes - file.bytes / PARTIAL_ONE_IN : file.bytes;
    }

    private static long allowance(PartialCopy partial, long now) {
        return now - partial.lastUsed > IDLE_NANOS ? 0 : partial.bytes() / PARTIAL_ONE_IN;
    }

    private void releaseIfGone(CachedFile file) {
        if (!file.isHeld() && leaving.remove(file)) {
            fileBytes -= file.bytes;
            notifyAll();
        }
    }
}
