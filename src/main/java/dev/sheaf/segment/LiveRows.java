package dev.sheaf.segment;

import dev.sheaf.storage.Memory;
import dev.sheaf.vector.Target;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;

/** The live rows of the segments that are being merged, numbered as <em>items</em> in source and row order. */
final class LiveRows {
    private final Shape shape;
    private final List<SegmentWriter.Source> sources;
    private final int[][] itemOfRow;
    private final long[] vectorAddresses;

    LiveRows(Shape shape, List<SegmentWriter.Source> sources) {
        this.shape = shape;
        this.sources = sources;
        itemOfRow = new int[sources.size()][];
        vectorAddresses = new long
                [sources.stream()
                        .mapToInt(source -> source.live().cardinality())
                        .reduce(0, Math::addExact)];
        int item = 0;
        for (int source = 0; source < sources.size(); source++) {
            Records records = segment(source).records();
            BitSet live = sources.get(source).live();
            itemOfRow[source] = new int[records.count()];
            Arrays.fill(itemOfRow[source], Graph.NONE);
            for (int row = live.nextSetBit(0); row >= 0; row = live.nextSetBit(row + 1)) {
                itemOfRow[source][row] = item;
                vectorAddresses[item++] = records.vectors().address(row);
            }
        }
    }

    Shape shape() {
        return shape;
    }

    int count() {
        return vectorAddresses.length;
    }

    int sourceCount() {
        return sources.size();
    }

    Segment segment(int source) {
        return sources.get(source).segment();
    }

    /** A row's item, or {@link Graph#NONE} for a dead row. */
    int item(int source, int row) {
        return itemOfRow[source][row];
    }

    long vectorAddress(int item) {
        return vectorAddresses[item];
    }

    Target target(int item) {
        return new Target(Memory.getFloats(vectorAddresses[item], shape.dimension()), shape.metric());
    }
}
