package dev.sheaf.cli.formats.matrix;

import dev.sheaf.cli.formats.BadFileException;
import java.io.Closeable;
import java.io.IOException;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** Rows of numbers with no keys. */
public interface Matrix extends Closeable {
    /** The number of rows, when it is known before they are read. */
    OptionalLong rowCount();

    /** Returns the next row, or null after the last. */
    float @Nullable [] next() throws IOException;

    @Override
    default void close() throws IOException {}

    static BadFileException cutShort(long row) {
        return new BadFileException("row " + row, "the file ends inside this row. Copy or write the file again.");
    }
}
