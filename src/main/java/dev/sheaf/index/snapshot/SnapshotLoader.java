package dev.sheaf.index.snapshot;

import dev.sheaf.index.commit.Commit;
import dev.sheaf.index.commit.FileName;
import dev.sheaf.index.commit.IndexFolder;
import dev.sheaf.index.commit.SegmentInfo;
import dev.sheaf.segment.Shape;
import dev.sheaf.segment.reader.Segment;
import dev.sheaf.storage.Extent;
import dev.sheaf.storage.LmdbFile;
import dev.sheaf.storage.Log;
import dev.sheaf.storage.StorageErrors;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.roaringbitmap.RoaringBitmap;

/** Opens an index as one commit has it. It maps the files and replays the logs' keys; nothing is rebuilt or changed. */
public final class SnapshotLoader {
    private final IndexFolder folder;
    private final Shape shape;
    private final Map<FileName, RoaringBitmap> deadRows;
    private final List<OpenFile> opened = new ArrayList<>();
    private final List<LiveSegment> parts = new ArrayList<>();

    private SnapshotLoader(IndexFolder folder, Shape shape, Map<FileName, RoaringBitmap> deadRows) {
        this.folder = folder;
        this.shape = shape;
        this.deadRows = deadRows;
    }

    public static Snapshot load(IndexFolder folder, Commit commit, Shape shape) {
        var loader = new SnapshotLoader(folder, shape, folder.deadRows(commit));
        try {
            commit.segments().forEach(loader::addSegment);
            commit.logs().forEach(loader::addLog);
            return new Snapshot(
                    loader.parts, loader.opened.stream().filter(OpenFile::isLog).toList());
        } finally {
            loader.opened.forEach(OpenFile::release);
        }
    }

    /** A segment file with all its rows alive. The caller holds the file, and must release it. */
    public static LiveSegment openSegment(IndexFolder folder, FileName name) {
        LmdbFile file = folder.storage().openSegment(folder.pathOf(name));
        try {
            return LiveSegment.whole(OpenFile.of(name, file), Segment.in(file));
        } catch (RuntimeException e) {
            file.close();
            throw e;
        }
    }

    /** The same, but it must be the file that the commit describes. */
    public static LiveSegment openListedSegment(IndexFolder folder, SegmentInfo info, Shape shape) {
        LiveSegment whole = openSegment(folder, info.name());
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

    private void addSegment(SegmentInfo info) {
        LiveSegment whole = openListedSegment(folder, info, shape);
        opened.add(whole.file());
        parts.add(whole.withoutRows(deadRowsOf(info.name()).stream()));
    }

    private void addLog(Commit.LogEntry entry) {
        Path path = folder.pathOf(entry.name());
        Log log = folder.storage().openLog(path, entry.batches());
        opened.add(OpenFile.of(entry.name(), log));
        List<Extent> batches = entry.countedIn(log);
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
            parts.add(LiveSegment.whole(opened.getLast(), batch)
                    .withoutRows(IntStream.range(0, batch.rowCount()).filter(row -> dead.contains(offset + row))));
            firstRow += batch.rowCount();
        }
    }

    private RoaringBitmap deadRowsOf(FileName file) {
        return deadRows.getOrDefault(file, new RoaringBitmap());
    }
}
