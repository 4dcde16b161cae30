package dev.sheaf.segment.build;

import dev.sheaf.segment.RowSet;
import dev.sheaf.segment.Shape;
import dev.sheaf.segment.graph.Graph;
import dev.sheaf.segment.layout.Bisect;
import dev.sheaf.segment.reader.Segment;
import dev.sheaf.segment.records.Records;
import dev.sheaf.storage.Memory;
import dev.sheaf.vector.FullVector;
import java.util.List;

/** The live rows of the segments that are being merged, numbered as <em>items</em> in source and row order. */
public final class LiveRows {
    private final Shape shape;
    private final List<MergeSource> sources;
    private final Ints rowOfItem;

    /** The rows of all sources, end to end. */
    private final Ints itemOfRow;

    private final int[] firstRows;

    /** The high and the low half for each item. */
    private final Ints vectorAddresses;

    /** For each source, the number after that of its last item. */
    private final int[] itemEnds;

    public LiveRows(Shape shape, List<MergeSource> sources, Workspace workspace) {
        this.shape = shape;
        this.sources = sources;
        firstRows = new int[sources.size()];
        int allRows = 0;
        int count = 0;
        for (int source = 0; source < sources.size(); source++) {
            firstRows[source] = allRows;
            allRows = Math.addExact(allRows, segment(source).rowCount());
            count += sources.get(source).live().count();
        }
        itemOfRow = workspace.ints(allRows).setAll(_ -> Graph.NONE);
        rowOfItem = workspace.ints(count);
        vectorAddresses = workspace.ints(Math.multiplyExact(2, count));
        itemEnds = new int[sources.size()];
        int item = 0;
        for (int source = 0; source < sources.size(); source++) {
            Records records = segment(source).records();
            RowSet live = sources.get(source).live();
            for (int row = live.next(0); row >= 0; row = live.next(row + 1), item++) {
                itemOfRow.set(firstRows[source] + row, item);
                rowOfItem.set(item, row);
                long address = records.vectors().address(row);
                vectorAddresses.set(2 * item, (int) (address >>> Integer.SIZE));
                vectorAddresses.set(2 * item + 1, (int) address);
            }
            itemEnds[source] = item;
        }
    }

    public Shape shape() {
        return shape;
    }

    public int count() {
        return rowOfItem.length();
    }

    public int sourceCount() {
        return sources.size();
    }

    public Segment segment(int source) {
        return sources.get(source).segment();
    }

    /** A row's item, or {@link Graph#NONE} for a dead row. */
    public int item(int source, int row) {
        return itemOfRow.get(firstRows[source] + row);
    }

    public long vectorAddress(int item) {
        return ((long) vectorAddresses.get(2 * item) << Integer.SIZE)
                | Integer.toUnsignedLong(vectorAddresses.get(2 * item + 1));
    }

    /** An item's stored vector, checked as it is copied. */
    public byte[] copyVector(int item) {
        int source = (int) Bisect.first(0, itemEnds.length, each -> itemEnds[(int) each] > item);
        return segment(source).records().vectors().copy(rowOfItem.get(item), rowOfItem.get(item) + 1L);
    }

    public FullVector target(int item) {
        return new FullVector(Memory.getFloats(vectorAddress(item), shape.dimension()), shape.metric());
    }
}
