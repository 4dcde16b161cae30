package dev.sheaf.index;

import dev.sheaf.segment.Crew;
import dev.sheaf.segment.Segment;
import dev.sheaf.segment.SegmentWriter;
import dev.sheaf.storage.DurableFiles;
import dev.sheaf.storage.LmdbFile;
import dev.sheaf.storage.StorageErrors;
import java.io.IOException;
import java.nio.file.Path;
import java.util.BitSet;
import java.util.List;
import java.util.function.IntBinaryOperator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** One seal or merge: it writes the live rows of some files as one segment while reads and writes go on. */
final class Rewrite {
    private final Index index;
    private final List<IndexFile> files;
    private final List<Part> parts;
    private final boolean withGraph;
    private final long number;

    /** Call under the index's lock. The files stay open until {@link #release}. */
    Rewrite(Index index, Tree tree, List<IndexFile> files, boolean withGraph) {
        this.index = index;
        this.files = List.copyOf(files);
        this.withGraph = withGraph;
        parts = tree.current().parts().stream()
                .filter(part -> files.contains(part.file()) && part.liveCount() > 0)
                .toList();
        number = tree.nextFileNumber();
        files.forEach(IndexFile::hold);
    }

    List<IndexFile> files() {
        return files;
    }

    boolean isSeal() {
        return files.getFirst().isHead();
    }

    long graphRows() {
        return withGraph ? Snapshot.liveRows(parts) : 0;
    }

    /** Returns the bytes written. */
    long run(Crew crew) {
        if (parts.isEmpty()) {
            return index.locked(tree -> install(tree, null));
        }
        Path path = IndexFile.Kind.SEGMENT.path(index.folder(), number);
        IntBinaryOperator newRows;
        IndexFile file;
        try {
            List<SegmentWriter.Source> sources = parts.stream()
                    .map(part -> new SegmentWriter.Source(part.segment(), part.live()))
                    .toList();
            newRows = SegmentWriter.write(path, index.shape(), sources, withGraph, crew);
            // The long sync belongs here, not under the lock that holds up writes.
            DurableFiles.sync(path);
            crew.checkWanted();
            file = Recovery.open(IndexFile.Kind.SEGMENT, index.folder(), number, LmdbFile::open);
        } catch (IOException e) {
            Tree.discard(path);
            throw StorageErrors.failed("write", path, e);
        } catch (RuntimeException | Error e) {
            Tree.discard(path);
            throw e;
        }
        try {
            Part written = Part.whole(file, Segment.in(file.lmdb()));
            return index.locked(tree -> install(tree, written.withoutRows(diedMeanwhile(tree, newRows))));
        } finally {
            file.release();
        }
    }

    void release() {
        files.forEach(IndexFile::release);
    }

    private long install(Tree tree, @Nullable Part written) {
        tree.replace(files, written);
        return written == null ? 0 : written.file().bytes();
    }

    /** The new segment's rows whose originals were deleted or overwritten while it was being written. */
    private IntStream diedMeanwhile(Tree tree, IntBinaryOperator newRows) {
        return IntStream.range(0, parts.size()).flatMap(source -> {
            Part before = parts.get(source);
            var died = (BitSet) before.live().clone();
            tree.current().parts().stream()
                    .filter(now -> now.segment().equals(before.segment()))
                    .forEach(now -> died.andNot(now.live()));
            return died.stream().map(row -> newRows.applyAsInt(source, row));
        });
    }
}
