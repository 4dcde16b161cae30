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
final class Rewrite {
    private final Index index;
    private final Engine engine;
    private final List<IndexFile> files;
    private final List<Part> parts;
    private final GraphEffort effort;
    private final long memory;
    private final long promisedBytes;
    private final long number;

    /** Call under the index's lock, having taken the build memory, and then {@link #run} it, which gives all back. */
    Rewrite(Index index, Engine engine, Tree tree, List<IndexFile> files, GraphEffort effort, long memory) {
        this.index = index;
        this.engine = engine;
        this.files = List.copyOf(files);
        this.effort = effort;
        this.memory = memory;
        parts = tree.current().parts().stream()
                .filter(part -> files.contains(part.file()) && part.liveCount() > 0)
                .toList();
        number = tree.nextFileNumber();
        // Room to seal the heads is always set aside already.
        promisedBytes = isSeal()
                ? 0
                : files.stream().mapToLong(tree.current()::liveBytes).sum();
        engine.disk.promise(promisedBytes);
        engine.runningJobs.incrementAndGet();
        files.forEach(IndexFile::hold);
    }

    List<IndexFile> files() {
        return files;
    }

    boolean isSeal() {
        return files.getFirst().isHead();
    }

    void run() {
        try {
            if (parts.isEmpty()) {
                engine.disk.toFreeFiles(() -> index.locked(tree -> install(tree, null)));
            } else {
                engine.bytesWritten.addAndGet(rewrite());
            }
            (isSeal() ? engine.seals : engine.merges).incrementAndGet();
        } finally {
            files.forEach(IndexFile::release);
            engine.builds.returnMemory(memory);
            engine.disk.promise(-promisedBytes);
            engine.runningJobs.decrementAndGet();
        }
    }

    /** Returns the bytes written. */
    private long rewrite() {
        Path path = IndexFile.Kind.SEGMENT.path(index.folder(), number);
        BuildExecutor build = engine.builds.executorFor(index::isWanted);
        boolean handedOver = false;
        IndexFile file = null;
        try {
            List<MergeSource> sources = parts.stream()
                    .map(part -> new MergeSource(part.segment(), part.live()))
                    .toList();
            IntBinaryOperator newRows = SegmentWriter.write(path, index.shape(), sources, effort, build);
            // The long sync belongs here, not under the lock that holds up writes.
            DurableFiles.sync(path);
            build.checkWanted();
            file = Recovery.open(IndexFile.Kind.SEGMENT, index.folder(), number, LmdbFile::open);
            Part written = Part.whole(file, Segment.in(file.lmdb()));
            handedOver = true;
            return index.locked(tree -> install(tree, written.withoutRows(diedMeanwhile(tree, newRows))));
        } catch (IOException e) {
            throw StorageErrors.failed("write", path, e);
        } finally {
            if (file != null) {
                file.release();
            }
            // Once the engine has let go of the folder, the name may belong to another server's file.
            if (!handedOver && !engine.isClosed()) {
                Tree.discard(path);
            }
        }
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
