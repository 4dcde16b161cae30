package dev.sheaf.cli.formats;

import java.io.Closeable;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Reads rows one at a time, in memory that does not grow with the file. */
public interface RowReader extends Closeable {
    /** Returns the next row, or null after the last. */
    @Nullable
    Row next() throws IOException;

    /** Releases what the reader opened itself. The stream that it was given belongs to the caller. */
    @Override
    default void close() throws IOException {}
}
