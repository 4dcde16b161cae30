package dev.sheaf.index;

import dev.sheaf.segment.Segment;
import dev.sheaf.segment.Shape;
import dev.sheaf.storage.DurableFiles;
import dev.sheaf.storage.LmdbFile;
import dev.sheaf.storage.StorageErrors;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;

/** Opens an index from its files. It maps them and replays the heads' keys; nothing is rebuilt. */
final class Recovery {
    private Recovery() {}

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
        var opened = new ArrayList<IndexFile>();
        try {
            var parts = new ArrayList<Part>();
            for (Commit.Entry entry : commit.segments()) {
                opened.add(open(IndexFile.Kind.SEGMENT, folder, entry.info().number(), opener));
                parts.add(segment(opened.getLast(), entry, shape));
            }
            for (long head : commit.heads()) {
                opened.add(open(IndexFile.Kind.HEAD, folder, head, opener));
                replay(opened.getLast(), shape, parts);
            }
            return new Snapshot(parts, opened.stream().filter(IndexFile::isHead).toList());
        } finally {
            opened.forEach(IndexFile::release);
        }
    }

    static IndexFile open(IndexFile.Kind kind, Path folder, long number, Function<Path, LmdbFile> opener) {
        return new IndexFile(kind, number, opener.apply(kind.path(folder, number)));
    }

    private static Part segment(IndexFile file, Commit.Entry entry, Shape shape) {
        Segment segment = Segment.in(file.lmdb());
        segment.requireShape(shape);
        if (segment.rowCount() != entry.info().rows()
                || file.bytes() != entry.info().bytes()) {
            throw StorageErrors.damaged(file.lmdb().path(), "its size is not the one that the commit lists");
        }
        return Part.whole(file, segment).withoutRows(entry.deadRows().stream());
    }

    /** Ending a key's earlier rows twice does no harm, so a commit may already show some of these batches' effects. */
    private static void replay(IndexFile head, Shape shape, List<Part> parts) {
        long expected = 0;
        for (var entry : head.lmdb().entries().entrySet()) {
            if (entry.getKey() != expected++) {
                throw StorageErrors.damaged(head.lmdb().path(), "its batches are not numbered in order");
            }
            Segment batch = Segment.logged(head.lmdb(), entry.getValue());
            batch.requireShape(shape);
            List<byte[]> keys = batch.touchedKeys();
            parts.replaceAll(part -> part.withoutKeys(keys));
            parts.add(Part.whole(head, batch));
        }
    }
}
