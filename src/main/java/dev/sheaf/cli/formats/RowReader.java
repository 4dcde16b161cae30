package dev.sheaf.cli.formats;

import java.io.Closeable;
import java.io.IOException;
import java.util.OptionalDouble;
import org.jspecify.annotations.Nullable;

/** Reads rows one at a time, in memory that does not grow with the file. */
public interface RowReader extends Closeable {
    /** Returns the next row, or null after the last. */
    @Nullable
    Row next() throws IOException;

    /** The share of rows read, from 0 to 1, if the reader knows how many there are. */
    default OptionalDouble fractionRead() {
        return OptionalDouble.empty();
    }

    static OptionalDouble fraction(long done, long total) {
        return total <= 0 ? OptionalDouble.empty() : OptionalDouble.of((double) done / total);
    }

    /** Releases what the reader opened itself. The stream that it was given belongs to the caller. */
    @Override
    default void close() throws IOException {}
}
