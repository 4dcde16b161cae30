package dev.sheaf.storage.cache;

import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import dev.sheaf.storage.Extent;
import dev.sheaf.storage.FileRange;
import dev.sheaf.storage.Memory;
import dev.sheaf.storage.Pager;
import dev.sheaf.storage.StorageErrors;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.CancellationException;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A segment of which only the pages that were asked for are here. They lie at their own offsets in a sparse file with
 * no name, so addresses are those of a whole copy, and nothing is left of it once it is closed or the process is killed.
 */
final class PartialCopy extends Copy implements Pager {
    private static final int PAGE = 4096;

    private final SortedMap<Long, FileRange> values;

    /** Where each excerpt from the map starts, and ends. */
    private final NavigableMap<Long, Long> excerpts = new TreeMap<>();

    private final FileChannel channel;
    private final Arena arena = Arena.ofShared();
    private final long base;
    private final long openingBytes;
    private final BitSet present = new BitSet();
    private final BitSet claimed = new BitSet();
    private @Nullable RuntimeException lastFailure;
    private volatile long loadedBytes;

    volatile long lastUsed;

    PartialCopy(StoredSegment segment, SegmentCache cache, Runnable onStale, Path scratch) {
        super(segment, cache, onStale);
        SegmentMap map = segment.map();
        values = map.values();
        try {
            channel = FileChannel.open(scratch, CREATE_NEW, READ, WRITE);
        } catch (IOException e) {
            throw StorageErrors.failed("create", scratch, e);
        }
        try {
            Files.delete(scratch);
            base = channel.map(FileChannel.MapMode.READ_ONLY, 0, segment.bytes(), arena)
                    .address();
            var touched = new BitSet();
            map.excerpts().forEach((position, bytes) -> {
                long end = position + bytes.remaining();
                excerpts.put(position, end);
                touched.set(pageOf(position), pagesUpTo(end));
                RangeReads.write(channel, segment.name(), position, bytes);
            });
            openingBytes = (long) touched.cardinality() * PAGE;
        } catch (IOException | RuntimeException e) {
            release();
            throw StorageErrors.failed("cache", segment.name(), e);
        }
    }

    /** What it takes on disk, with the pages that are on their way. */
    long diskBytes() {
        return openingBytes + loadedBytes;
    }

    /** What opening it again would give back. */
    long loadedBytes() {
        return loadedBytes;
    }

    @Override
    public SortedMap<Long, Extent> entries() {
        var entries = new TreeMap<Long, Extent>();
        values.forEach((key, range) -> entries.put(key, new Extent(base + range.position(), range.length())));
        return entries;
    }

    @Override
    public Pager pager() {
        return this;
    }

    @Override
    public void require(Extent wanted, Extent surroundings) {
        if (!isHere(rangeOf(wanted))) {
            load(List.of(surroundings));
        }
    }

    @Override
    public void load(List<Extent> extents) {
        List<FileRange> wanted = extents.stream()
                .map(this::rangeOf)
                .filter(range -> !isExcerpt(range))
                .sorted(Comparator.comparingLong(FileRange::position))
                .toList();
        for (List<FileRange> own = claim(wanted); !own.isEmpty(); own = claim(wanted)) {
            fetch(own);
        }
    }

    @Override
    public long[] borrow(List<Extent> extents, Arena into) {
        long[] addresses = extents.stream().mapToLong(Extent::address).toArray();
        List<Integer> missing = IntStream.range(0, addresses.length)
                .filter(i -> !isHere(rangeOf(extents.get(i))))
                .boxed()
                .sorted(Comparator.comparingLong(i -> extents.get(i).address()))
                .toList();
        List<FileRange> ranges =
                missing.stream().map(i -> rangeOf(extents.get(i))).toList();
        if (cache.space()
                .isPlentiful(ranges.stream()
                        .mapToLong(range -> range.length() + PAGE)
                        .sum())) {
            load(extents);
            return addresses;
        }
        missing.forEach(
                i -> addresses[i] = into.allocate(extents.get(i).length()).address());
        RangeReads.read(
                segment,
                ranges,
                (bytes, i) -> Memory.view(addresses[missing.get(i)], bytes.remaining())
                        .put(bytes));
        return addresses;
    }

    /** The missing pages that nobody else is fetching. It waits while there are none such, unless none is missing. */
    private synchronized List<FileRange> claim(List<FileRange> wanted) {
        RuntimeException failureBefore = lastFailure;
        while (true) {
            var own = new ArrayList<FileRange>();
            wanted.forEach(range -> claimPages(pageOf(range.position()), pagesUpTo(range.end()), own));
            if (!own.isEmpty() || wanted.stream().allMatch(this::isHere)) {
                loadedBytes =
                        loadedBytes + own.stream().mapToLong(FileRange::length).sum();
                return own;
            }
            try {
                wait();
            } catch (InterruptedException _) {
                Thread.currentThread().interrupt();
                throw new CancellationException();
            }
            // Or each waiting query would find out in its turn that the store is away.
            if (lastFailure != null && !lastFailure.equals(failureBefore)) {
                throw lastFailure;
            }
        }
    }

    private void claimPages(int from, int to, List<FileRange> own) {
        for (int page = claimed.nextClearBit(from); page < to; page = claimed.nextClearBit(page)) {
            int first = page;
            while (page < to && !claimed.get(page)) {
                claimed.set(page++);
            }
            own.addAll(RangeReads.split((long) first * PAGE, Math.min((long) page * PAGE, segment.bytes())));
        }
    }

    private void fetch(List<FileRange> own) {
        RuntimeException failure = null;
        try {
            lastUsed = System.nanoTime();
            cache.space().trim();
            RangeReads.read(segment, own, (bytes, i) -> {
                RangeReads.write(channel, segment.name(), own.get(i).position(), bytes);
                arrived(own.get(i));
            });
        } catch (RuntimeException e) {
            failure = e;
            throw e;
        } finally {
            finished(own, failure);
        }
    }

    private synchronized void arrived(FileRange pages) {
        present.set(pageOf(pages.position()), pagesUpTo(pages.end()));
    }

    private synchronized void finished(List<FileRange> own, @Nullable RuntimeException failure) {
        for (FileRange pages : own) {
            if (!present.get(pageOf(pages.position()))) {
                claimed.clear(pageOf(pages.position()), pagesUpTo(pages.end()));
                loadedBytes = loadedBytes - pages.length();
            }
        }
        lastFailure = failure == null ? lastFailure : failure;
        notifyAll();
    }

    private synchronized boolean isHere(FileRange range) {
        int page = pageOf(range.position());
        while (page < pagesUpTo(range.end()) && present.get(page)) {
            page++;
        }
        return page == pagesUpTo(range.end()) || isExcerpt(range);
    }

    private boolean isExcerpt(FileRange range) {
        Map.Entry<Long, Long> before = excerpts.floorEntry(range.position());
        return before != null && before.getValue() >= range.end();
    }

    private FileRange rangeOf(Extent extent) {
        return new FileRange(extent.address() - base, extent.length());
    }

    private static int pageOf(long position) {
        return (int) (position / PAGE);
    }

    private static int pagesUpTo(long end) {
        return (int) Math.ceilDiv(end, PAGE);
    }

    @Override
    public void markUsed() {
        super.markUsed();
        lastUsed = System.nanoTime();
        cache.missed(this);
    }

    @Override
    public void close() {
        release();
        cache.space().closed(this);
    }

    private void release() {
        arena.close();
        try {
            channel.close();
        } catch (IOException _) {
            // Nothing in it was to be kept.
        }
    }
}
