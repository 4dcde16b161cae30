package dev.sheaf.index.write;

import dev.sheaf.index.commit.FileName;
import dev.sheaf.index.commit.IndexFolder;
import dev.sheaf.index.commit.SegmentInfo;
import dev.sheaf.index.snapshot.LiveSegment;
import dev.sheaf.index.snapshot.OpenFile;
import dev.sheaf.index.snapshot.SnapshotLoader;
import dev.sheaf.segment.Shape;
import dev.sheaf.segment.build.BuildExecutor;
import dev.sheaf.segment.build.GraphEffort;
import dev.sheaf.segment.build.MergeSource;
import dev.sheaf.segment.build.Workspace;
import dev.sheaf.segment.writer.SegmentWriter;
import dev.sheaf.text.TextKey;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.roaringbitmap.RoaringBitmap;

/**
 * A merge that one node asks of another.
 *
 * @param partitionRows how many rows to build in memory at a time, or 0 for all
 */
public record BuildOrder(
        FileName output,
        List<Input> inputs,
        List<TextKey> textKeys,
        GraphEffort effort,
        long expectedBytes,
        long memoryBytes,
        int partitionRows) {
    public record Input(SegmentInfo segment, RoaringBitmap omittedRows) {}

    /** Stores the new segment. */
    public void run(IndexFolder folder, Shape shape, Workspace workspace, BuildExecutor build) {
        List<Path> paths = inputs.stream()
                .map(input -> folder.pathOf(input.segment().name()))
                .toList();
        folder.storage().putSegment(folder.pathOf(output), paths, expectedBytes, file -> {
            var opened = new ArrayList<OpenFile>();
            try {
                var sources = new ArrayList<MergeSource>();
                for (Input input : inputs) {
                    LiveSegment whole = SnapshotLoader.openListedSegment(folder, input.segment(), shape);
                    opened.add(whole.file());
                    sources.add(new MergeSource(
                            whole.segment(),
                            whole.withoutRows(input.omittedRows().stream()).live()));
                }
                var _ = SegmentWriter.write(file, shape, textKeys, sources, effort, workspace, build);
                build.checkWanted();
            } finally {
                opened.forEach(OpenFile::release);
            }
        });
    }
}
