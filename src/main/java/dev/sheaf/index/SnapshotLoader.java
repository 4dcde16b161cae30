package dev.sheaf.index;

import dev.sheaf.segment.Shape;
import dev.sheaf.segment.reader.Segment;
import dev.sheaf.storage.DurableFiles;
import dev.sheaf.storage.LmdbFile;
import dev.sheaf.storage.StorageErrors;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.IntStream;

/** Opens an index from its files. It maps them and replays the logs' keys; nothing is rebuilt. */
final class SnapshotLoader {
    private SnapshotLoader() {}

    /** Reads the newest commit and removes whatever a crash left beside it. */
    static Commit tidy(Path folder) {
        Commit commit = Commit.read(folder, Commit.newest(folder));
        try {
            List<Path> leftovers = commit.leftovers(folder);
            if (!leftovers.isEmpty()) {
                // A killed process may have renamed the commit into place without syncing the folder.
                DurableFiles.sync(folder);
            }
            // With a listed file missing, a leftover may be the only copy of its rows.
            if (commit.dataFiles(folder).stream().allMatch(Files::exists)) {
                for (Path leftover : leftovers) {
                    Files.deleteIfExists(leftover);
                }
            }
        } catch (IOException e) {
            throw StorageErrors.failed("tidy", folder, e);
        }
        return commit;
    }

    static Snapshot open(Path folder, Commit commit, Shape shape, Function<Path, LmdbFile> opener) {
        var opened = new ArrayList<OpenFile>();
        try {
            var parts = new ArrayList<LiveSegment>();
            for (Commit.Entry entry : commit.segments()) {
                opened.add(
                        open(OpenFile.Kind.SEGMENT, folder, entry.info().name().number(), opener));
                parts.add(segment(opened.getLast(), entry, shape));
            }
            for (Commit.LogEntry log : commit.logs()) {
                opened.add(open(OpenFile.Kind.LOG, folder, log.number(), opener));
                replay(opened.getLast(), log, shape, parts);
            }
            return new Snapshot(parts, opened.stream().filter(OpenFile::isLog).toList());
        } finally {
            opened.forEach(OpenFile::release);
        }
    }

    static OpenFile open(OpenFile.Kind kind, Path folder, long number, Function<Path, LmdbFile> opener) {
        return new OpenFile(kind, number, opener.apply(kind.path(folder, number)));
    }

    private static LiveSegment segment(OpenFile file, Commit.Entry entry, Shape shape) {
        Segment segment = Segment.in(file.lmdb());
        segment.requireShape(shape);
        if (segment.rowCount() != entry.info().rows()
                || file.bytes() != entry.info().bytes()) {
            throw StorageErrors.damaged(file.lmdb().path(), "its size is not the one that the commit lists");
        }
        return LiveSegment.whole(file, segment).withoutRows(entry.deadRows().stream());
    }

    /** Ending a key's earlier rows twice does no harm, so a commit may already show some of these batches' effects. */
    private static void replay(OpenFile log, Commit.LogEntry entry, Shape shape, List<LiveSegment> parts) {
        Map<Long, LmdbFile.Value> values = log.lmdb().entries();
        int firstRow = 0;
        for (long number = 0; number < entry.batches().orElse(values.size()); number++) {
            LmdbFile.Value value = values.get(number);
            if (value == null) {
                throw StorageErrors.damaged(log.lmdb().path(), "batch " + number + " is missing");
            }
            Segment batch = Segment.logged(log.lmdb(), value);
            batch.requireShape(shape);
            List<byte[]> keys = batch.touchedKeys();
            parts.replaceAll(part -> part.withoutKeys(keys));
            int offset = firstRow;
            IntStream dead = IntStream.range(0, batch.rowCount())
                    .filter(row -> entry.deadRows().contains(offset + row));
            parts.add(LiveSegment.whole(log, batch).withoutRows(dead));
            firstRow += batch.rowCount();
        }
    }
}
