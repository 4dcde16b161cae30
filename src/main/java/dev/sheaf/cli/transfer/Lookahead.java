package dev.sheaf.cli.transfer;

import dev.sheaf.cli.formats.Row;
import dev.sheaf.cli.formats.RowReader;
import dev.sheaf.segment.VectorRecord;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalDouble;
import java.util.Queue;
import org.jspecify.annotations.Nullable;

/** Lets the first rows of a file be seen before their turn. A fault among them is held back until its own turn. */
final class Lookahead implements RowReader {
    private static final int MOST_ROWS = 10_000;
    private static final int MOST_BYTES = 16 << 20;

    private record Early(Row row, OptionalDouble fractionRead) {}

    private final RowReader rows;
    private final Queue<Early> ahead = new ArrayDeque<>();
    private @Nullable IOException fault;
    private boolean ended;

    Lookahead(RowReader rows) {
        this.rows = rows;
    }

    /** Returns the row in hand and the good rows that follow it. */
    List<VectorRecord> sampleFrom(VectorRecord first) {
        var sample = new ArrayList<>(List.of(first));
        try {
            for (long bytes = 0; !ended && ahead.size() + 1 < MOST_ROWS && bytes < MOST_BYTES; ) {
                Row row = rows.next();
                ended = row == null;
                if (row != null) {
                    ahead.add(new Early(row, rows.fractionRead()));
                }
                if (row instanceof Row.Good(var _, VectorRecord vector)) {
                    sample.add(vector);
                    bytes += vector.key().length()
                            + vector.metadata().json().length
                            + (long) vector.data().length * Float.BYTES;
                }
            }
        } catch (IOException e) {
            fault = e;
        }
        return sample;
    }

    @Override
    public OptionalDouble fractionRead() {
        return ahead.isEmpty() ? rows.fractionRead() : ahead.element().fractionRead();
    }

    @Override
    public @Nullable Row next() throws IOException {
        if (!ahead.isEmpty()) {
            return ahead.remove().row();
        }
        if (fault != null) {
            throw fault;
        }
        return ended ? null : rows.next();
    }
}
