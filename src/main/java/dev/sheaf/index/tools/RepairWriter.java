package dev.sheaf.index.tools;

import dev.sheaf.error.Problem;
import dev.sheaf.error.SheafException;
import dev.sheaf.index.commit.Commit;
import dev.sheaf.index.commit.FileName;
import dev.sheaf.index.commit.IndexFolder;
import dev.sheaf.index.snapshot.LiveSegment;
import dev.sheaf.index.write.WriteAheadLog;
import dev.sheaf.segment.Shape;
import dev.sheaf.segment.VectorRecord;
import dev.sheaf.segment.writer.Batch;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.roaringbitmap.RoaringBitmap;

/**
 * Writes a repaired index: saved rows go into logs, which the server seals and indexes when it next starts. Nothing
 * counts until the one commit at the end, so a repair that is interrupted can simply be run again.
 */
final class RepairWriter implements AutoCloseable {
    private static final int BATCH_ROWS = 500;
    private static final long BATCH_BYTES = 16 << 20;
    private static final int LOG_ROWS = 50_000;

    private final IndexFolder folder;
    private final Shape shape;
    private final long epoch;
    private final List<VectorRecord> pending = new ArrayList<>();
    private final Map<FileName, Integer> batchesOfLog = new LinkedHashMap<>();
    private long pendingBytes;
    private long lastFileNumber;
    private @Nullable WriteAheadLog log;

    /** The caller has the data folder to itself, so the epoch needs no commit to begin it. */
    RepairWriter(IndexFolder folder, Shape shape) {
        this.folder = folder;
        this.shape = shape;
        List<FileName> present = folder.list();
        long newest = IndexFolder.newestNumber(present);
        epoch = 1
                + (newest >= 0
                        ? newest
                        : present.stream().mapToLong(FileName::epoch).max().orElse(0));
        lastFileNumber = present.stream()
                .filter(name -> name.epoch() == epoch)
                .mapToLong(FileName::number)
                .max()
                .orElse(0);
    }

    void add(VectorRecord record) {
        pending.add(record);
        pendingBytes += (long) record.data().length * Float.BYTES
                + record.metadata().json().length
                + record.key().length();
        if (pending.size() == BATCH_ROWS || pendingBytes >= BATCH_BYTES) {
            flush();
        }
    }

    /** Makes the saved rows and these segments the index, and deletes all else. */
    void commit(List<LiveSegment> segments) {
        flush();
        var dead = new LinkedHashMap<FileName, RoaringBitmap>();
        segments.stream()
                .filter(segment -> segment.liveCount() < segment.segment().rowCount())
                .forEach(segment -> dead.put(segment.file().name(), segment.deadRows()));
        var deadRows = new LinkedHashMap<FileName, Commit.DeadRows>();
        if (!dead.isEmpty()) {
            FileName storedIn = newName(FileName.Kind.DEAD_ROWS);
            requireStored(folder.storeDeadRows(storedIn, dead));
            dead.forEach((file, rows) -> deadRows.put(file, new Commit.DeadRows(rows.getCardinality(), storedIn)));
        }
        List<Commit.LogEntry> logs = batchesOfLog.entrySet().stream()
                .map(each -> new Commit.LogEntry(each.getKey(), each.getValue(), false, each.getValue()))
                .toList();
        var commit = new Commit(
                epoch, epoch, "repair", segments.stream().map(LiveSegment::info).toList(), logs, deadRows);
        requireStored(folder.store(commit));
        List<FileName> present = folder.list();
        commit.superseded(present).forEach(folder::discard);
        commit.pending(present).forEach(folder::discard);
    }

    private void flush() {
        if (pending.isEmpty()) {
            return;
        }
        if (log == null || log.isFull(LOG_ROWS)) {
            close();
            log = new WriteAheadLog(folder, newName(FileName.Kind.LOG));
        }
        // The seal that follows indexes their text.
        log.append(Batch.put(shape, List.of(), pending));
        batchesOfLog.merge(log.file().name(), 1, Integer::sum);
        pending.clear();
        pendingBytes = 0;
    }

    private FileName newName(FileName.Kind kind) {
        return new FileName(kind, epoch, ++lastFileNumber);
    }

    private void requireStored(boolean stored) {
        if (!stored) {
            throw new SheafException(
                    Problem.STORAGE_FAILURE, folder.path() + " changed during the repair. Run it again.");
        }
    }

    @Override
    public void close() {
        if (log != null) {
            log.file().release();
            log = null;
        }
    }
}
