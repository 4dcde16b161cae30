package dev.sheaf.index;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;

/** An index at one moment. A key is alive in at most one of its parts. Holding it keeps its files open. */
final class Snapshot implements AutoCloseable {
    private final List<Part> segments;
    private final List<IndexFile> heads;
    private final List<Part> parts;
    private final AtomicInteger holders = new AtomicInteger(1);

    /**
     * The caller holds the new snapshot, and must close it.
     *
     * @param parts segments, then the batches of the heads, oldest first
     */
    Snapshot(List<Part> parts, List<IndexFile> heads) {
        this.parts = List.copyOf(parts);
        this.heads = List.copyOf(heads);
        segments = parts.stream().filter(part -> !part.file().isHead()).toList();
        files().forEach(IndexFile::hold);
    }

    List<Part> parts() {
        return parts;
    }

    List<Part> segments() {
        return segments;
    }

    List<Part> batches() {
        return parts.subList(segments.size(), parts.size());
    }

    List<IndexFile> heads() {
        return heads;
    }

    List<Part> partsOf(IndexFile file) {
        return parts.stream().filter(part -> part.file().equals(file)).toList();
    }

    /** About what a file's live rows would take on their own. */
    long liveBytes(IndexFile file) {
        List<Part> own = partsOf(file);
        long rows = own.stream().mapToLong(part -> part.segment().rowCount()).sum();
        return rows == 0 ? 0 : (long) Math.ceil((double) file.bytes() * liveRows(own) / rows);
    }

    List<IndexFile> files() {
        var files = new ArrayList<>(heads);
        segments.forEach(segment -> files.add(segment.file()));
        return files;
    }

    List<SegmentInfo> segmentInfos() {
        return segments.stream().map(Part::info).toList();
    }

    long vectorCount() {
        return liveRows(parts);
    }

    static long liveRows(List<Part> parts) {
        return parts.stream().mapToLong(Part::liveCount).sum();
    }

    static long bytes(List<IndexFile> files) {
        return files.stream().mapToLong(IndexFile::bytes).sum();
    }

    /** Fails once the last holder has closed it; a newer snapshot is current by then. */
    boolean tryHold() {
        return holders.getAndUpdate(count -> count == 0 ? 0 : count + 1) > 0;
    }

    @Override
    public void close() {
        if (holders.decrementAndGet() == 0) {
            files().forEach(IndexFile::release);
        }
    }
}
