package dev.sheaf.segment.writer;

import dev.sheaf.segment.build.BuildExecutor;
import dev.sheaf.segment.build.Ints;
import dev.sheaf.segment.build.LiveRows;
import dev.sheaf.segment.build.Workspace;
import dev.sheaf.segment.layout.SectionWriter;
import java.util.function.IntConsumer;

/**
 * Copies a merge's vectors in the order of its new rows. They lie all over the sources, so finding and checking them takes
 * longer than writing. All threads gather one window of them while one writes the window before.
 */
final class VectorCopy {
    private static final int WINDOW_BYTES = 2 << 20;

    private final SectionWriter out;
    private final int count;
    private final int window;

    /** Two windows, used in turn. */
    private final byte[][] gathered;

    private final IntConsumer gathering;

    VectorCopy(LiveRows rows, Ints itemOfRow, Workspace workspace, SectionWriter out) {
        this.out = out;
        count = rows.count();
        int dimension = rows.shape().dimension();
        // Short vectors cost more as objects than as bytes.
        window = Math.max(1, WINDOW_BYTES / (Math.max(dimension, 128) * Float.BYTES));
        byte[][] slots = new byte[2 * window][];
        gathered = slots;
        gathering = workspace.overVectors(
                count,
                row -> rows.vectorAddress(itemOfRow.get(row)),
                dimension,
                row -> slots[row % slots.length] = rows.copyVector(itemOfRow.get(row)));
    }

    void run(BuildExecutor executor) {
        for (int next = 0; next - window < count; next += window) {
            int first = next;
            executor.forEach(1 + Math.clamp(count - first, 0, window), step -> {
                if (step == 0) {
                    write(Math.max(0, first - window), Math.min(first, count));
                } else {
                    gathering.accept(first + step - 1);
                }
            });
        }
    }

    private void write(int fromRow, int toRow) {
        for (int row = fromRow; row < toRow; row++) {
            out.putBytes(gathered[row % gathered.length]);
        }
    }
}
