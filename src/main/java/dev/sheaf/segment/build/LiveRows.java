package dev.sheaf.segment.build;

import dev.sheaf.segment.Shape;
import dev.sheaf.segment.graph.Graph;
import dev.sheaf.segment.layout.Bisect;
import dev.sheaf.segment.reader.Segment;
import dev.sheaf.segment.records.Records;
import dev.sheaf.storage.Memory;
import dev.sheaf.vector.FullVector;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;

/** The live rows of the segments that are being merged, numbered as <em>items</em> in source and row order. */
public final class LiveRows {
    private final Shape shape;
    private final List<MergeSource> sources;
    private final int[][] itemOfRow;
    private final long[] vectorAddresses;
    private final int[] rowOfItem;

    /** For each source, the number after that of its last item. */
    private final int[] itemEnds;

    public LiveRows(Shape shape, List<MergeSource> sources) {
        this.shape = shape;
        this.sources = sources;
        itemOfRow = new int[sources.size()][];
        vectorAddresses = new long
                [sources.stream()
                        .mapToInt(source -> source.live().cardinality())
                        .reduce(0, Math::addExact)];
        rowOfItem = new int[vectorAddresses.length];
        itemEnds = new int[sources.size()];
        int item = 0;
        for (int source = 0; source < sources.size(); source++) {
            Records records = segment(source).records();
            BitSet live = sources.get(source).live();
            itemOfRow[source] = new int[records.count()];
            Arrays.fill(itemOfRow[source], Graph.NONE);
            for (int row = live.nextSetBit(0); row >= 0; row = live.nextSetBit(row + 1)) {
                itemOfRow[source][row] = item;
                rowOfItem[item] = row;
                vectorAddresses[item++] = records.vectors().address(row);
            }
            itemEnds[source] = item;
        }
    }

    Shape shape() {
        return shape;
    }

    public int count() {
        return vectorAddresses.length;
    }

    public int sourceCount() {
        return sources.size();
    }

    public Segment segment(int source) {
        return sources.get(source).segment();
    }

    /** A row's item, or {@link Graph#NONE} for a dead row. */
    public int item(int source, int row) {
        return itemOfRow[source][row];
    }

    public long vectorAddress(int item) {
        return vectorAddresses[item];
    }

    /** An item's stored vector, checked as it is copied. */
    public byte[] copyVector(int item) {
        int source = (int) Bisect.first(0, itemEnds.length, each -> itemEnds[(int) each] > item);
        return segment(source).records().vectors().copy(rowOfItem[item], rowOfItem[item] + 1L);
    }

    public FullVector target(int item) {
        return new FullVector(Memory.getFloats(vectorAddresses[item], shape.dimension()), shape.metric());
    }
}
