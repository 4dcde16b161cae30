package dev.sheaf.index;

import dev.sheaf.segment.Shape;
import dev.sheaf.segment.build.BuildExecutor;
import dev.sheaf.segment.build.GraphEffort;
import dev.sheaf.segment.build.MergeSource;
import dev.sheaf.segment.reader.Segment;
import dev.sheaf.segment.writer.SegmentWriter;
import dev.sheaf.storage.DurableFiles;
import dev.sheaf.storage.LmdbFile;
import dev.sheaf.storage.StorageErrors;
import java.io.IOException;
import java.nio.file.Path;
import java.util.BitSet;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.function.Consumer;
import java.util.function.IntBinaryOperator;
import java.util.stream.IntStream;

/** Files that one job is rewriting. They stay open, and no other job takes them, until this is closed. */
final class Reservation implements AutoCloseable {
    /** The new segment, open but not yet listed by a commit. */
    record Output(OpenFile file, Segment segment, IntBinaryOperator newRows) implements AutoCloseable {
        @Override
        public void close() {
            file.release();
        }
    }

    private final Path folder;
    private final Shape shape;
    private final long number;
    private final List<OpenFile> files;
    private final List<LiveSegment> sources;
    private final long liveBytes;
    private final Consumer<Reservation> onClose;

    Reservation(
            Path folder,
            Shape shape,
            long number,
            Snapshot snapshot,
            List<FileName> names,
            Consumer<Reservation> onClose) {
        this.folder = folder;
        this.shape = shape;
        this.number = number;
        this.onClose = onClose;
        files = snapshot.files().stream()
                .filter(file -> names.contains(file.name()))
                .toList();
        sources = snapshot.parts().stream()
                .filter(part -> files.contains(part.file()) && part.liveCount() > 0)
                .toList();
        liveBytes = files.stream().mapToLong(snapshot::liveBytes).sum();
        files.forEach(OpenFile::hold);
    }

    List<OpenFile> files() {
        return files;
    }

    /** The rows that were alive when the files were reserved. */
    List<LiveSegment> sources() {
        return sources;
    }

    long liveBytes() {
        return liveBytes;
    }

    /** Writes those rows as one segment. It takes no lock. */
    Output write(GraphEffort effort, BuildExecutor build) {
        Path path = OpenFile.Kind.SEGMENT.path(folder, number);
        OpenFile file = null;
        try {
            List<MergeSource> rows = sources.stream()
                    .map(part -> new MergeSource(part.segment(), part.live()))
                    .toList();
            IntBinaryOperator newRows = SegmentWriter.write(path, shape, rows, effort, build);
            DurableFiles.sync(path);
            build.checkWanted();
            file = SnapshotLoader.open(OpenFile.Kind.SEGMENT, folder, number, LmdbFile::open);
            return new Output(file, Segment.in(file.lmdb()), newRows);
        } catch (IOException | RuntimeException e) {
            if (file != null) {
                file.release();
            }
            // Once the engine has let go of the folder, the name may belong to another server's file.
            if (!(e instanceof CancellationException)) {
                IndexWriter.discard(path);
            }
            throw e instanceof RuntimeException unchecked ? unchecked : StorageErrors.failed("write", path, e);
        }
    }

    /** The new segment, less the rows whose originals were deleted or overwritten while it was being written. */
    LiveSegment survivors(Output output, Snapshot now) {
        IntStream died = IntStream.range(0, sources.size()).flatMap(source -> {
            LiveSegment before = sources.get(source);
            var rows = (BitSet) before.live().clone();
            now.parts().stream()
                    .filter(part -> part.segment().equals(before.segment()))
                    .forEach(part -> rows.andNot(part.live()));
            return rows.stream().map(row -> output.newRows().applyAsInt(source, row));
        });
        return LiveSegment.whole(output.file(), output.segment()).withoutRows(died);
    }

    @Override
    public void close() {
        files.forEach(OpenFile::release);
        onClose.accept(this);
    }
}
