package dev.sheaf.index.write;

import dev.sheaf.error.SheafException;
import dev.sheaf.index.commit.FileName;
import dev.sheaf.index.commit.IndexFolder;
import dev.sheaf.index.plan.Job;
import dev.sheaf.index.read.Lookups;
import dev.sheaf.index.snapshot.LiveSegment;
import dev.sheaf.index.snapshot.OpenFile;
import dev.sheaf.index.snapshot.Snapshot;
import dev.sheaf.index.snapshot.SnapshotLoader;
import dev.sheaf.segment.Shape;
import dev.sheaf.segment.build.BuildExecutor;
import dev.sheaf.segment.build.GraphEffort;
import dev.sheaf.segment.build.MergeSource;
import dev.sheaf.segment.build.Workspace;
import dev.sheaf.segment.reader.Prefetch;
import dev.sheaf.segment.writer.SegmentWriter;
import dev.sheaf.text.TextKey;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.IntBinaryOperator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Files that one job is rewriting. They stay readable, and no other job takes them, until this is closed. */
public final class Reservation implements AutoCloseable {
    /**
     * The new segment, open but not yet listed by a commit.
     *
     * @param newRows null if another node built it
     */
    public record Output(LiveSegment whole, @Nullable IntBinaryOperator newRows) implements AutoCloseable {
        @Override
        public void close() {
            whole.file().release();
        }
    }

    private final IndexFolder folder;
    private final Shape shape;
    private final List<TextKey> textKeys;
    private final FileName outputName;
    private final List<OpenFile> files;
    private final List<OpenFile> held;
    private final List<LiveSegment> sources;
    private final long liveBytes;
    private final boolean split;
    private final Runnable onStale;
    private final Consumer<Reservation> onClose;

    Reservation(
            IndexFolder folder,
            Shape shape,
            List<TextKey> textKeys,
            FileName outputName,
            Snapshot snapshot,
            List<FileName> names,
            long wantedRows,
            Runnable onStale,
            Consumer<Reservation> onClose) {
        this.onStale = onStale;
        this.folder = folder;
        this.shape = shape;
        this.textKeys = textKeys;
        this.outputName = outputName;
        this.onClose = onClose;
        files = snapshot.files().stream()
                .filter(file -> names.contains(file.name()))
                .toList();
        List<LiveSegment> parts = snapshot.parts().stream()
                .filter(part -> files.contains(part.file()) && part.liveCount() > 0)
                .toList();
        split = parts.size() == 1 && parts.getFirst().liveCount() > wantedRows;
        // Rows are in graph order, so the first ones lie near each other.
        sources = split
                ? List.of(parts.getFirst()
                        .withoutRows(parts.getFirst().live().stream().skip(wantedRows)))
                : parts;
        long bytes = files.stream().mapToLong(snapshot::liveBytes).sum();
        liveBytes =
                split ? (long) ((double) bytes * wantedRows / parts.getFirst().liveCount()) : bytes;
        // The cache must be free to take back a copy that the job does not read.
        held = files.stream()
                .filter(file -> file.isLog() || !folder.storage().isRemote())
                .toList();
        held.forEach(OpenFile::hold);
    }

    FileName outputName() {
        return outputName;
    }

    /** The keys that the new segment will have. */
    List<TextKey> textKeys() {
        return textKeys;
    }

    public List<OpenFile> files() {
        return files;
    }

    /** The rows that were alive when the files were reserved. Read them only through this class. */
    public List<LiveSegment> sources() {
        return sources;
    }

    /** Whether it takes only some of a segment's live rows. */
    boolean isSplit() {
        return split;
    }

    public long liveBytes() {
        return liveBytes;
    }

    /** Writes those rows as one segment. It takes no lock. The workspace must outlast the output. */
    public Output write(GraphEffort effort, Workspace workspace, BuildExecutor build) {
        var newRows = new IntBinaryOperator[1];
        folder.storage()
                .putSegment(
                        folder.pathOf(outputName),
                        sources.stream()
                                .map(LiveSegment::file)
                                .filter(file -> !file.isLog())
                                .map(file -> folder.pathOf(file.name()))
                                .toList(),
                        liveBytes,
                        file -> withWhole(sources, parts -> {
                            List<MergeSource> rows = parts.stream()
                                    .map(part -> new MergeSource(part.segment(), part.live()))
                                    .toList();
                            newRows[0] = SegmentWriter.write(file, shape, textKeys, rows, effort, workspace, build);
                        }));
        build.checkWanted();
        return output(effort, newRows[0]);
    }

    /** The same merge, for another node to run. */
    public BuildOrder order(Job job) {
        List<BuildOrder.Input> inputs = sources.stream()
                .map(part -> new BuildOrder.Input(part.info(), part.deadRows()))
                .toList();
        return new BuildOrder(
                outputName,
                inputs,
                textKeys,
                job.effort(),
                liveBytes,
                job.memoryBytes(),
                job.spills() ? job.partitionRows() : 0);
    }

    /** Opens what that node has stored. */
    public Output builtElsewhere(GraphEffort effort) {
        return output(effort, null);
    }

    private Output output(GraphEffort effort, @Nullable IntBinaryOperator newRows) {
        LiveSegment whole = SnapshotLoader.openSegment(folder, outputName, onStale);
        if (effort == GraphEffort.KEEP) {
            whole = whole.withoutRows(sources.getFirst().deadRows().stream());
        }
        return new Output(whole, newRows);
    }

    /** Throws if the source is damaged in storage, and not only in the copy that was read. */
    public void verify(LiveSegment source) {
        withWhole(List.of(source), parts -> {
            try {
                parts.getFirst().segment().verifyChecksums(_ -> {});
            } catch (SheafException e) {
                if (!parts.getFirst().file().isStale()) {
                    throw e;
                }
            }
        });
    }

    /** Segments in an object store are fetched whole, and stay in the cache until the action ends. */
    private void withWhole(List<LiveSegment> parts, Consumer<List<LiveSegment>> action) {
        var opened = new ArrayList<OpenFile>();
        try {
            var whole = new ArrayList<LiveSegment>();
            for (LiveSegment part : parts) {
                if (folder.storage().isRemote() && !part.file().isLog()) {
                    whole.add(part.in(
                            SnapshotLoader.openSegment(folder, part.file().name())));
                    opened.add(whole.getLast().file());
                } else {
                    whole.add(part);
                }
            }
            action.accept(whole);
        } finally {
            opened.forEach(OpenFile::release);
        }
    }

    /** The new segment, less the rows whose originals were deleted or overwritten while it was being written. */
    LiveSegment survivors(Output output, Snapshot now) {
        List<LiveSegment> copies = sources.stream()
                .map(before -> now.parts().stream()
                        .filter(before::isSamePart)
                        .findAny()
                        .orElseThrow())
                .toList();
        List<int[]> died = IntStream.range(0, sources.size())
                .mapToObj(source -> sources.get(source)
                        .live()
                        .missingFrom(copies.get(source).live())
                        .toArray())
                .toList();
        IntBinaryOperator newRows = output.newRows();
        if (newRows != null) {
            return output.whole()
                    .withoutRows(IntStream.range(0, died.size())
                            .flatMap(source ->
                                    Arrays.stream(died.get(source)).map(row -> newRows.applyAsInt(source, row))));
        }
        List<byte[]> keys = Lookups.keysOf(copies, died).stream()
                .sorted(Arrays::compareUnsigned)
                .toList();
        if (!keys.isEmpty() && output.whole().segment().isPartial()) {
            Prefetch.KEYS.from(output.whole().segment());
        }
        return output.whole().withoutKeys(keys);
    }

    @Override
    public void close() {
        held.forEach(OpenFile::release);
        onClose.accept(this);
    }
}
