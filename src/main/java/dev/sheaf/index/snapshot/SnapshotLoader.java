package dev.sheaf.index.snapshot;

import dev.sheaf.error.Problem;
import dev.sheaf.error.SheafException;
import dev.sheaf.index.commit.Commit;
import dev.sheaf.index.commit.FileName;
import dev.sheaf.index.commit.IndexFolder;
import dev.sheaf.index.commit.SegmentInfo;
import dev.sheaf.segment.Shape;
import dev.sheaf.segment.reader.Prefetch;
import dev.sheaf.segment.reader.Segment;
import dev.sheaf.storage.Extent;
import dev.sheaf.storage.Log;
import dev.sheaf.storage.SegmentFile;
import dev.sheaf.storage.StorageErrors;
import dev.sheaf.storage.objects.Parallel;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;
import org.roaringbitmap.RoaringBitmap;

/** Opens an index as one commit has it. It maps the files and replays the logs' keys; nothing is rebuilt or changed. */
public final class SnapshotLoader {
    private final IndexFolder folder;
    private final Shape shape;
    private final Map<FileName, RoaringBitmap> deadRows = new ConcurrentHashMap<>();
    private final Map<FileName, LiveSegment> segments = new ConcurrentHashMap<>();
    private final Map<FileName, Log> logs = new ConcurrentHashMap<>();
    private final Map<FileName, OpenFile> opened = new ConcurrentHashMap<>();
    private final List<LiveSegment> parts = new ArrayList<>();

    private SnapshotLoader(IndexFolder folder, Shape shape) {
        this.folder = folder;
        this.shape = shape;
    }

    public static Snapshot load(IndexFolder folder, Commit commit, Shape shape) {
        return load(folder, commit, shape, () -> {});
    }

    /** The listener is told when a segment's copy has turned stale. */
    public static Snapshot load(IndexFolder folder, Commit commit, Shape shape, Runnable onStale) {
        var loader = new SnapshotLoader(folder, shape);
        try {
            loader.openFiles(commit, onStale);
            commit.segments().forEach(loader::addSegment);
            commit.logs().forEach(loader::addLog);
            return new Snapshot(
                    loader.parts,
                    commit.logs().stream().map(log -> loader.fileOf(log.name())).toList());
        } finally {
            loader.opened.values().forEach(OpenFile::release);
        }
    }

    /** A segment file with all its rows alive. The caller holds the file, and must release it. */
    public static LiveSegment openSegment(IndexFolder folder, FileName name) {
        return wholeOf(name, folder.storage().openSegment(folder.pathOf(name)));
    }

    /** The same, but it may be read by ranges. */
    public static LiveSegment openSegment(IndexFolder folder, FileName name, Runnable onStale) {
        SegmentFile file = folder.storage().openSegment(folder.pathOf(name), onStale);
        try {
            return wholeOf(name, file);
        } catch (SheafException e) {
            if (!file.isStale()) {
                throw e;
            }
            return wholeOf(name, folder.storage().openSegment(folder.pathOf(name), onStale));
        }
    }

    private static LiveSegment wholeOf(FileName name, SegmentFile file) {
        try {
            return LiveSegment.whole(OpenFile.of(name, file), Segment.in(file));
        } catch (RuntimeException e) {
            if (e instanceof SheafException refusal && refusal.problem() == Problem.UNREADABLE_FILE) {
                file.markDamaged();
            }
            file.close();
            throw e;
        }
    }

    /** As {@link #openSegment}, but it must be the file that the commit describes. */
    public static LiveSegment openListedSegment(IndexFolder folder, SegmentInfo info, Shape shape) {
        return asListed(folder, info, shape, openSegment(folder, info.name()));
    }

    private static LiveSegment asListed(IndexFolder folder, SegmentInfo info, Shape shape, LiveSegment whole) {
        try {
            whole.segment().requireShape(shape);
            if (whole.segment().rowCount() != info.rows() || whole.file().bytes() != info.bytes()) {
                throw StorageErrors.damaged(
                        folder.pathOf(info.name()), "its size is not the one that the commit lists");
            }
            return whole;
        } catch (RuntimeException e) {
            whole.file().release();
            throw e;
        }
    }

    /** From an object store, all in one round trip. */
    private void openFiles(Commit commit, Runnable onStale) {
        var steps = new ArrayList<Runnable>();
        steps.add(() -> deadRows.putAll(folder.deadRows(commit)));
        for (SegmentInfo info : commit.segments()) {
            steps.add(() -> {
                LiveSegment whole = asListed(folder, info, shape, openSegment(folder, info.name(), onStale));
                opened.put(info.name(), whole.file());
                segments.put(info.name(), whole);
            });
        }
        for (Commit.LogEntry entry : commit.logs()) {
            steps.add(() -> {
                Log log = folder.storage().openLog(folder.pathOf(entry.name()), entry.batches());
                opened.put(entry.name(), OpenFile.of(entry.name(), log));
                logs.put(entry.name(), log);
            });
        }
        if (folder.storage().isRemote()) {
            Parallel.forEach(steps, Runnable::run);
        } else {
            steps.forEach(Runnable::run);
        }
    }

    private OpenFile fileOf(FileName name) {
        return Objects.requireNonNull(opened.get(name));
    }

    private void addSegment(SegmentInfo info) {
        parts.add(Objects.requireNonNull(segments.get(info.name())).withoutRows(deadRowsOf(info.name()).stream()));
    }

    private void addLog(Commit.LogEntry entry) {
        Path path = folder.pathOf(entry.name());
        List<Extent> batches = entry.countedIn(Objects.requireNonNull(logs.get(entry.name())));
        if (batches.size() > entry.appliedBatches()) {
            Parallel.forEach(
                    parts.stream()
                            .map(LiveSegment::segment)
                            .filter(Segment::isPartial)
                            .toList(),
                    Prefetch.KEYS::from);
        }
        RoaringBitmap dead = deadRowsOf(entry.name());
        int firstRow = 0;
        for (int number = 0; number < batches.size(); number++) {
            Segment batch = Segment.logged(path, batches.get(number));
            batch.requireShape(shape);
            // A batch that is applied already may be older than a segment, whose rows it must not end.
            if (number >= entry.appliedBatches()) {
                List<byte[]> keys = batch.touchedKeys();
                parts.replaceAll(part -> part.withoutKeys(keys));
            }
            int offset = firstRow;
            parts.add(LiveSegment.whole(fileOf(entry.name()), batch)
                    .withoutRows(IntStream.range(0, batch.rowCount()).filter(row -> dead.contains(offset + row))));
            firstRow += batch.rowCount();
        }
    }

    private RoaringBitmap deadRowsOf(FileName file) {
        return deadRows.getOrDefault(file, new RoaringBitmap());
    }
}
