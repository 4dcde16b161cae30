package dev.sheaf.index;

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
import java.util.function.IntBinaryOperator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** One seal or merge: it writes the live rows of some files as one segment while reads and writes go on. */
final class CompactionJob {
    private final Index index;
    private final Engine engine;
    private final List<OpenFile> files;
    private final List<LiveSegment> parts;
    private final GraphEffort effort;
    private final long memory;
    private final long promisedBytes;
    private final long number;

    /** Call under the index's lock, having taken the build memory, and then {@link #run} it, which gives all back. */
    CompactionJob(
            Index index, Engine engine, IndexWriter writer, List<OpenFile> files, GraphEffort effort, long memory) {
        this.index = index;
        this.engine = engine;
        this.files = List.copyOf(files);
        this.effort = effort;
        this.memory = memory;
        parts = writer.current().parts().stream()
                .filter(part -> files.contains(part.file()) && part.liveCount() > 0)
                .toList();
        number = writer.nextFileNumber();
        // Room to seal the logs is always set aside already.
        promisedBytes = isSeal()
                ? 0
                : files.stream().mapToLong(writer.current()::liveBytes).sum();
        engine.disk.promise(promisedBytes);
        engine.runningJobs.incrementAndGet();
        files.forEach(OpenFile::hold);
    }

    List<OpenFile> files() {
        return files;
    }

    boolean isSeal() {
        return files.getFirst().isLog();
    }

    void run() {
        try {
            if (parts.isEmpty()) {
                engine.disk.toFreeFiles(() -> index.locked(writer -> install(writer, null)));
            } else {
                engine.bytesWritten.addAndGet(rewrite());
            }
            (isSeal() ? engine.seals : engine.merges).incrementAndGet();
        } finally {
            files.forEach(OpenFile::release);
            engine.builds.returnMemory(memory);
            engine.disk.promise(-promisedBytes);
            engine.runningJobs.decrementAndGet();
        }
    }

    /** Returns the bytes written. */
    private long rewrite() {
        Path path = OpenFile.Kind.SEGMENT.path(index.folder(), number);
        BuildExecutor build = engine.builds.executorFor(index::isWanted);
        boolean handedOver = false;
        OpenFile file = null;
        try {
            List<MergeSource> sources = parts.stream()
                    .map(part -> new MergeSource(part.segment(), part.live()))
                    .toList();
            IntBinaryOperator newRows = SegmentWriter.write(path, index.shape(), sources, effort, build);
            // The long sync belongs here, not under the lock that holds up writes.
            DurableFiles.sync(path);
            build.checkWanted();
            file = SnapshotLoader.open(OpenFile.Kind.SEGMENT, index.folder(), number, LmdbFile::open);
            LiveSegment written = LiveSegment.whole(file, Segment.in(file.lmdb()));
            handedOver = true;
            return index.locked(writer -> install(writer, written.withoutRows(diedMeanwhile(writer, newRows))));
        } catch (IOException e) {
            throw StorageErrors.failed("write", path, e);
        } finally {
            if (file != null) {
                file.release();
            }
            // Once the engine has let go of the folder, the name may belong to another server's file.
            if (!handedOver && !engine.isClosed()) {
                IndexWriter.discard(path);
            }
        }
    }

    private long install(IndexWriter writer, @Nullable LiveSegment written) {
        writer.replace(files, written);
        return written == null ? 0 : written.file().bytes();
    }

    /** The new segment's rows whose originals were deleted or overwritten while it was being written. */
    private IntStream diedMeanwhile(IndexWriter writer, IntBinaryOperator newRows) {
        return IntStream.range(0, parts.size()).flatMap(source -> {
            LiveSegment before = parts.get(source);
            var died = (BitSet) before.live().clone();
            writer.current().parts().stream()
                    .filter(now -> now.segment().equals(before.segment()))
                    .forEach(now -> died.andNot(now.live()));
            return died.stream().map(row -> newRows.applyAsInt(source, row));
        });
    }
}
