package dev.sheaf.segment.build;

import dev.sheaf.filter.Metadata;
import dev.sheaf.segment.RowSet;
import dev.sheaf.segment.Shape;
import dev.sheaf.segment.VectorRecord;
import dev.sheaf.segment.reader.Segment;
import dev.sheaf.segment.writer.Batch;
import dev.sheaf.segment.writer.SegmentWriter;
import dev.sheaf.storage.Extent;
import dev.sheaf.storage.LmdbFile;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntConsumer;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/** Batches in memory, and segments that are merged from them on one thread. */
public final class TestSegments implements AutoCloseable {
    public static final BuildExecutor ON_THIS_THREAD = new BuildExecutor() {
        @Override
        public void forEach(int count, IntConsumer step) {
            IntStream.range(0, count).forEach(step);
        }

        @Override
        public void checkWanted() {}
    };

    final Arena arena = Arena.ofConfined();
    final List<LmdbFile> files = new ArrayList<>();
    private final Shape shape;
    private final Path folder;
    private int nextKey;

    public TestSegments(Shape shape, Path folder) {
        this.shape = shape;
        this.folder = folder;
    }

    public MergeSource batch(int rows, IntFunction<float[]> vectors) {
        return batch(rows, vectors, _ -> Metadata.EMPTY);
    }

    public MergeSource batch(int rows, IntFunction<float[]> vectors, IntFunction<Metadata> metadata) {
        Batch batch = Batch.put(
                shape,
                List.of(),
                IntStream.range(0, rows)
                        .mapToObj(row -> new VectorRecord("key-" + nextKey++, vectors.apply(row), metadata.apply(row)))
                        .toList());
        MemorySegment stored = arena.allocate(batch.bytes(), Long.BYTES);
        batch.pieces().forEach(stored.asByteBuffer()::put);
        return whole(Segment.logged(folder, new Extent(stored.address(), (int) stored.byteSize())));
    }

    static MergeSource whole(Segment segment) {
        return new MergeSource(segment, RowSet.all(segment.rowCount()));
    }

    public Segment merge(List<MergeSource> sources, Workspace workspace) {
        return merge(sources, GraphEffort.FULL, workspace);
    }

    Segment merge(List<MergeSource> sources, GraphEffort effort, Workspace workspace) {
        Path path = folder.resolve(files.size() + ".seg");
        try (LmdbFile file = LmdbFile.create(path)) {
            SegmentWriter.write(file, shape, List.of(), sources, effort, workspace, ON_THIS_THREAD);
        }
        files.add(LmdbFile.open(path));
        return Segment.in(files.getLast());
    }

    @Override
    public void close() {
        files.forEach(LmdbFile::close);
        arena.close();
    }
}
