package dev.sheaf.segment.writer;

import dev.sheaf.segment.Shape;
import dev.sheaf.segment.build.BuildExecutor;
import dev.sheaf.segment.build.GraphEffort;
import dev.sheaf.segment.build.GraphWriter;
import dev.sheaf.segment.build.Ints;
import dev.sheaf.segment.build.LiveRows;
import dev.sheaf.segment.build.MergeSource;
import dev.sheaf.segment.build.Nodes;
import dev.sheaf.segment.build.Permutations;
import dev.sheaf.segment.build.Workspace;
import dev.sheaf.segment.codes.Codes;
import dev.sheaf.segment.graph.Graph;
import dev.sheaf.segment.layout.SectionKind;
import dev.sheaf.segment.layout.Sections;
import dev.sheaf.segment.layout.SortedMerge;
import dev.sheaf.segment.postings.Postings;
import dev.sheaf.segment.postings.PostingsMerge;
import dev.sheaf.segment.reader.Segment;
import dev.sheaf.segment.records.KeyFilter;
import dev.sheaf.segment.records.Records;
import dev.sheaf.storage.LmdbFile;
import dev.sheaf.text.TextKey;
import dev.sheaf.vector.Quantizer;
import java.lang.foreign.Arena;
import java.util.List;
import java.util.function.IntBinaryOperator;
import java.util.stream.IntStream;

/** Writes the live rows of some segments as one new segment file. Sealing and merging are both this. */
public final class SegmentWriter {
    /** Node numbers share 32 bits with two flags during a walk. */
    public static final int MOST_ROWS = 1 << 29;

    /** A build in memory keeps all edges in one array. */
    public static final int MOST_ROWS_IN_MEMORY = Integer.MAX_VALUE / (Graph.DEGREE + 1);

    /** JVector's neighbour lists, and the writer's own row numberings. */
    private static final int HEAP_BYTES_PER_ROW = 450;

    /** All those numberings, when they are in scratch files: none is freed before the end. */
    private static final int NUMBERING_BYTES_PER_ROW = 32 * Integer.BYTES;

    /** Two of them also cover the sources' dead rows. */
    public static final int SCRATCH_BYTES_PER_DEAD_ROW = 2 * Integer.BYTES;

    /** What stays on the heap in spite of scratch files: the rows of the term in hand, and texts' lengths. */
    public static final int UNSPILLED_BYTES_PER_ROW = 20;

    private final LiveRows rows;
    private final Sections.Writer out;
    private final Workspace workspace;
    private final BuildExecutor executor;

    private SegmentWriter(LiveRows rows, Sections.Writer out, Workspace workspace, BuildExecutor executor) {
        this.rows = rows;
        this.out = out;
        this.workspace = workspace;
        this.executor = executor;
    }

    /** What a graph build needs for each row: on the heap or off it, whichever is more. */
    public static int buildBytesPerRow(int dimension) {
        return Math.max(HEAP_BYTES_PER_ROW, indexBytesPerRow(dimension) + GraphWriter.CANDIDATE_BYTES_PER_NODE);
    }

    /** What each live row takes in the scratch files of a {@link Workspace}. */
    public static int scratchBytesPerRow(int dimension) {
        return indexBytesPerRow(dimension) + NUMBERING_BYTES_PER_ROW;
    }

    /** What codes, sketches and edges add to each row on disk. */
    public static int indexBytesPerRow(int dimension) {
        return Quantizer.codeBytes(dimension) + Quantizer.sketchBytes(dimension) + (Graph.DEGREE + 4) * Integer.BYTES;
    }

    /**
     * Fills the file.
     *
     * @return a function from a source's number and one of its live rows to the row in the new segment. It lasts as
     *     long as the workspace.
     */
    public static IntBinaryOperator write(
            LmdbFile file,
            Shape shape,
            List<TextKey> textKeys,
            List<MergeSource> sources,
            GraphEffort effort,
            Workspace workspace,
            BuildExecutor executor) {
        // Copying puts fresh checksums on whatever it reads. So records are checked as they are copied, and all that is
        // read in place, such as edges and postings, both before and after.
        Runnable verifySources =
                () -> sources.forEach(source -> source.segment().verifyChecksums(_ -> executor.checkWanted()));
        verifySources.run();

        Sections.Sink sink = Sections.fileSink(file);
        var out = new Sections.Writer(shape, (key, bytes) -> {
            executor.checkWanted();
            sink.chunk(key, bytes);
        });
        var text = new SegmentText(textKeys, sources, workspace, executor);
        IntBinaryOperator newRows;
        if (effort == GraphEffort.KEEP) {
            Segment only = sources.getFirst().segment();
            only.copyWithoutText(out);
            newRows = (_, row) -> row;
            text.writeTo(out, only.rowCount(), newRows);
        } else {
            var rows = new LiveRows(shape, sources, workspace);
            Ints rowOfItem = new SegmentWriter(rows, out, workspace, executor).write(effort);
            newRows = (source, row) -> rowOfItem.get(rows.item(source, row));
            text.writeTo(out, rows.count(), newRows);
        }
        out.finish();
        verifySources.run();
        return newRows;
    }

    private Ints write(GraphEffort effort) {
        Ints itemOfRank = itemsInKeyOrder();
        Ints itemOfRow = effort == GraphEffort.NONE ? writeCodes(itemOfRank) : writeGraph(itemOfRank, effort);
        Ints rowOfItem = Permutations.inverse(itemOfRow, workspace);
        Ints rankOfItem = Permutations.inverse(itemOfRank, workspace);
        // A seal must not wait for the threads that build graphs.
        new VectorCopy(rows, itemOfRow, workspace, out.get(SectionKind.VECTORS))
                .run(effort == GraphEffort.NONE ? executor.inline() : executor);
        for (int row = 0; row < rows.count(); row++) {
            out.get(SectionKind.RANK_OF_ROW).putInt(rankOfItem.get(itemOfRow.get(row)));
        }
        writeRecords(rowOfItem);
        writePostings(rowOfItem);
        return rowOfItem;
    }

    private Ints writeCodes(Ints itemOfRow) {
        Codes.encodeTo(out, itemOfRow.length(), row -> rows.target(itemOfRow.get(row)));
        return itemOfRow;
    }

    private Ints writeGraph(Ints itemOfRank, GraphEffort effort) {
        try (Arena arena = Arena.ofShared()) {
            return new GraphWriter(
                            rows, Nodes.of(rows, itemOfRank, workspace, executor), effort, arena, workspace, executor)
                    .writeTo(out, itemOfRank);
        }
    }

    private SortedMerge liveKeys() {
        var keys = new SortedMerge();
        for (int i = 0; i < rows.sourceCount(); i++) {
            int source = i;
            Records records = rows.segment(source).records();
            keys.add(
                    source,
                    0,
                    records.count(),
                    rank -> rows.item(source, records.rowAt((int) rank)) != Graph.NONE,
                    rank -> records.keyAt((int) rank));
        }
        return keys;
    }

    private int itemAt(SortedMerge keys) {
        return rows.item(keys.source(), rows.segment(keys.source()).records().rowAt((int) keys.index()));
    }

    private Ints itemsInKeyOrder() {
        Ints items = workspace.ints(rows.count());
        SortedMerge keys = liveKeys();
        for (int rank = 0; rank < items.length(); rank++, keys.advance()) {
            items.set(rank, itemAt(keys));
        }
        return items;
    }

    private void writeRecords(Ints rowOfItem) {
        var records = new Records.Writer(out);
        var filter = new KeyFilter.Writer(rows.count());
        for (SortedMerge keys = liveKeys(); !keys.isEmpty(); keys.advance()) {
            Records source = rows.segment(keys.source()).records();
            filter.add(records.copy(source, (int) keys.index(), rowOfItem.get(itemAt(keys))));
        }
        filter.writeTo(out);
    }

    private void writePostings(Ints rowOfItem) {
        List<Postings> sources = IntStream.range(0, rows.sourceCount())
                .mapToObj(source -> rows.segment(source).postings())
                .toList();
        IntBinaryOperator newRows = (source, row) -> {
            int item = rows.item(source, row);
            return item == Graph.NONE ? Graph.NONE : rowOfItem.get(item);
        };
        new PostingsMerge(sources, newRows, new Postings.Writer(out)).run();
    }
}
