package dev.sheaf.index.snapshot;

import dev.sheaf.filter.Filter;
import dev.sheaf.index.commit.FileName;
import dev.sheaf.index.commit.SegmentInfo;
import dev.sheaf.segment.reader.Prefetch;
import dev.sheaf.segment.reader.Segment;
import dev.sheaf.storage.objects.Parallel;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Predicate;
import org.roaringbitmap.RoaringBitmap;

/**
 * An index at one moment. Its <em>parts</em> are its segments and its logged batches, and a key is alive in at most one of
 * them. Holding it keeps its files open.
 */
public final class Snapshot implements AutoCloseable {
    private final List<LiveSegment> segments;
    private final List<OpenFile> logs;
    private final List<LiveSegment> parts;
    private final List<Segment> partial;
    private final AtomicInteger holders = new AtomicInteger(1);

    /**
     * The caller holds the new snapshot, and must close it.
     *
     * @param parts segments, then the batches of the logs, oldest first
     */
    public Snapshot(List<LiveSegment> parts, List<OpenFile> logs) {
        this.parts = List.copyOf(parts);
        this.logs = List.copyOf(logs);
        segments = parts.stream().filter(part -> !part.file().isLog()).toList();
        partial = segments.stream()
                .map(LiveSegment::segment)
                .filter(Segment::isPartial)
                .toList();
        files().forEach(OpenFile::hold);
    }

    public List<LiveSegment> parts() {
        return parts;
    }

    public List<LiveSegment> segments() {
        return segments;
    }

    public List<LiveSegment> batches() {
        return parts.subList(segments.size(), parts.size());
    }

    /** Whether some segment is read by ranges from an object store. */
    public boolean isPartial() {
        return !partial.isEmpty();
    }

    public void prefetch(Prefetch what) {
        if (isPartial()) {
            Parallel.forEach(partial, what::from);
        }
    }

    public void prefetch(Filter filter) {
        if (isPartial() && !filter.equals(Filter.EVERYTHING)) {
            prefetch(Prefetch.FILTERS);
        }
    }

    public boolean hasStaleFile() {
        return segments.stream().anyMatch(part -> part.file().isStale());
    }

    /** Tells the cache which of the segments to have whole. */
    public void markUsed(Predicate<FileName> wanted) {
        for (LiveSegment part : segments) {
            if (wanted.test(part.file().name())) {
                part.file().markUsed();
            }
        }
    }

    /** Some of its files, in a new snapshot that the caller must close. */
    public Snapshot only(Predicate<FileName> wanted) {
        return new Snapshot(
                parts.stream().filter(part -> wanted.test(part.file().name())).toList(),
                logs.stream().filter(log -> wanted.test(log.name())).toList());
    }

    /** The same, with all but the segments that are read by ranges. */
    public Snapshot withoutPartial() {
        return new Snapshot(
                parts.stream().filter(part -> !part.segment().isPartial()).toList(), logs);
    }

    /** Whether the postings name the field. A deleted row counts until its segment is rewritten. */
    public boolean hasField(String path) {
        return parts.stream().anyMatch(part -> part.segment().postings().hasField(path));
    }

    public List<OpenFile> logs() {
        return logs;
    }

    public List<LiveSegment> partsOf(OpenFile file) {
        return parts.stream().filter(part -> part.file().equals(file)).toList();
    }

    /** About what a file's live rows would take on their own. */
    public long liveBytes(OpenFile file) {
        List<LiveSegment> own = partsOf(file);
        long rows = own.stream().mapToLong(part -> part.segment().rowCount()).sum();
        return rows == 0 ? 0 : (long) Math.ceil((double) file.bytes() * liveRows(own) / rows);
    }

    public int deadCount(OpenFile file) {
        return partsOf(file).stream()
                .mapToInt(part -> part.segment().rowCount() - part.liveCount())
                .sum();
    }

    /** A log's rows are numbered through all its batches. */
    public RoaringBitmap deadRows(OpenFile file) {
        var dead = new RoaringBitmap();
        int firstRow = 0;
        for (LiveSegment part : partsOf(file)) {
            dead.or(RoaringBitmap.addOffset(part.deadRows(), firstRow));
            firstRow += part.segment().rowCount();
        }
        dead.runOptimize();
        return dead;
    }

    public List<OpenFile> files() {
        var files = new ArrayList<>(logs);
        segments.forEach(segment -> files.add(segment.file()));
        return files;
    }

    public List<SegmentInfo> segmentInfos() {
        return segments.stream().map(LiveSegment::info).toList();
    }

    public long vectorCount() {
        return liveRows(parts);
    }

    public static long liveRows(List<LiveSegment> parts) {
        return parts.stream().mapToLong(LiveSegment::liveCount).sum();
    }

    public static long bytes(List<OpenFile> files) {
        return files.stream().mapToLong(OpenFile::bytes).sum();
    }

    /** Fails once the last holder has closed it; a newer snapshot is current by then. */
    public boolean tryHold() {
        return holders.getAndUpdate(count -> count == 0 ? 0 : count + 1) > 0;
    }

    @Override
    public void close() {
        if (holders.decrementAndGet() == 0) {
            files().forEach(OpenFile::release);
        }
    }
}
