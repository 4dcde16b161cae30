package dev.sheaf.segment.writer;

import dev.sheaf.segment.Shape;
import dev.sheaf.segment.build.BuildExecutor;
import dev.sheaf.segment.build.GraphEffort;
import dev.sheaf.segment.build.GraphWriter;
import dev.sheaf.segment.build.LiveRows;
import dev.sheaf.segment.build.MergeSource;
import dev.sheaf.segment.build.Nodes;
import dev.sheaf.segment.build.Permutations;
import dev.sheaf.segment.codes.Codes;
import dev.sheaf.segment.graph.Graph;
import dev.sheaf.segment.layout.SectionKind;
import dev.sheaf.segment.layout.Sections;
import dev.sheaf.segment.layout.SortedMerge;
import dev.sheaf.segment.postings.Postings;
import dev.sheaf.segment.postings.PostingsMerge;
import dev.sheaf.segment.reader.Segment;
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

    /** JVector's neighbour lists, and the writer's own row numberings. */
    private static final int HEAP_BYTES_PER_ROW = 450;

    private final LiveRows rows;
    private final Sections.Writer out;
    private final BuildExecutor executor;

    private SegmentWriter(LiveRows rows, Sections.Writer out, BuildExecutor executor) {
        this.rows = rows;
        this.out = out;
        this.executor = executor;
    }

    /** What a graph build needs for each row: on the heap or off it, whichever is more. */
    public static int buildBytesPerRow(int dimension) {
        return Math.max(HEAP_BYTES_PER_ROW, indexBytesPerRow(dimension));
    }

    /** What codes, sketches and edges add to each row on disk. */
    public static int indexBytesPerRow(int dimension) {
        return Quantizer.codeBytes(dimension) + Quantizer.sketchBytes(dimension) + (Graph.DEGREE + 4) * Integer.BYTES;
    }

    /**
     * Fills the file.
     *
     * @return a function from a source's number and one of its live rows to the row in the new segment
     */
    public static IntBinaryOperator write(
            LmdbFile file,
            Shape shape,
            List<TextKey> textKeys,
            List<MergeSource> sources,
            GraphEffort effort,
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
        var text = new SegmentText(textKeys, sources, executor);
        IntBinaryOperator newRows;
        if (effort == GraphEffort.KEEP) {
            Segment only = sources.getFirst().segment();
            only.copyWithoutText(out);
            newRows = (_, row) -> row;
            text.writeTo(out, only.rowCount(), newRows);
        } else {
            var rows = new LiveRows(shape, sources);
            int[] rowOfItem = new SegmentWriter(rows, out, executor).write(effort);
            newRows = (source, row) -> rowOfItem[rows.item(source, row)];
            text.writeTo(out, rows.count(), newRows);
        }
        out.finish();
        verifySources.run();
        return newRows;
    }

    private int[] write(GraphEffort effort) {
        int[] itemOfRank = itemsInKeyOrder();
        int[] itemOfRow = effort == GraphEffort.NONE ? writeCodes(itemOfRank) : writeGraph(itemOfRank, effort);
        int[] rowOfItem = Permutations.inverse(itemOfRow);
        int[] rankOfItem = Permutations.inverse(itemOfRank);
        for (int item : itemOfRow) {
            out.get(SectionKind.VECTORS).putBytes(rows.copyVector(item));
            out.get(SectionKind.RANK_OF_ROW).putInt(rankOfItem[item]);
        }
        writeRecords(rowOfItem);
        writePostings(rowOfItem);
        return rowOfItem;
    }

    private int[] writeCodes(int[] itemOfRow) {
        Codes.encodeTo(out, itemOfRow.length, row -> rows.target(itemOfRow[row]));
        return itemOfRow;
    }

    private int[] writeGraph(int[] itemOfRank, GraphEffort effort) {
        try (Arena arena = Arena.ofShared()) {
            return new GraphWriter(rows, Nodes.of(rows, itemOfRank, executor), effort, arena, executor)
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

    private int[] itemsInKeyOrder() {
        int[] items = new int[rows.count()];
        SortedMerge keys = liveKeys();
        for (int rank = 0; rank < items.length; rank++, keys.advance()) {
            items[rank] = itemAt(keys);
        }
        return items;
    }

    private void writeRecords(int[] rowOfItem) {
        var records = new Records.Writer(out);
        for (SortedMerge keys = liveKeys(); !keys.isEmpty(); keys.advance()) {
            Records source = rows.segment(keys.source()).records();
            records.copy(source, (int) keys.index(), rowOfItem[itemAt(keys)]);
        }
    }

    private void writePostings(int[] rowOfItem) {
        List<Postings> sources = IntStream.range(0, rows.sourceCount())
                .mapToObj(source -> rows.segment(source).postings())
                .toList();
        IntBinaryOperator newRows = (source, row) -> {
            int item = rows.item(source, row);
            return item == Graph.NONE ? Graph.NONE : rowOfItem[item];
        };
        new PostingsMerge(sources, newRows, new Postings.Writer(out)).run();
    }
}
