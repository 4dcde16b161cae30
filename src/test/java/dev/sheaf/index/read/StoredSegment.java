package dev.sheaf.index.read;

import dev.sheaf.index.commit.FileName;
import dev.sheaf.index.commit.IndexFolder;
import dev.sheaf.index.snapshot.LiveSegment;
import dev.sheaf.index.snapshot.SnapshotLoader;
import dev.sheaf.segment.Shape;
import dev.sheaf.segment.build.GraphEffort;
import dev.sheaf.segment.build.MergeSource;
import dev.sheaf.segment.build.TestSegments;
import dev.sheaf.segment.build.Workspace;
import dev.sheaf.segment.writer.SegmentWriter;
import dev.sheaf.storage.local.DataFolder;
import dev.sheaf.storage.local.Disk;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Supplier;

/** One segment in a data folder, opened as an index would open it. */
final class StoredSegment implements AutoCloseable {
    private final DataFolder data;
    private final LiveSegment whole;

    StoredSegment(Path folder, Shape shape, int rows, GraphEffort effort, Supplier<float[]> vectors) {
        data = DataFolder.take(folder, Disk.LOCAL, Runnable::run);
        var index = new IndexFolder(data.storage(), Path.of("buckets"));
        var name = new FileName(FileName.Kind.SEGMENT, 1, 1);
        try (var segments = new TestSegments(shape, folder)) {
            List<MergeSource> sources = List.of(segments.batch(rows, _ -> vectors.get()));
            data.storage()
                    .putSegment(
                            index.pathOf(name),
                            List.of(),
                            0,
                            file -> SegmentWriter.write(
                                    file,
                                    shape,
                                    List.of(),
                                    sources,
                                    effort,
                                    Workspace.MEMORY,
                                    TestSegments.ON_THIS_THREAD));
        }
        whole = SnapshotLoader.openSegment(index, name);
    }

    LiveSegment whole() {
        return whole;
    }

    @Override
    public void close() {
        whole.file().release();
        data.close();
    }
}
