package dev.sheaf.cli.formats.matrix;

import dev.sheaf.cli.formats.Row;
import dev.sheaf.cli.formats.RowReader;
import dev.sheaf.cli.formats.fields.RowMapper;
import java.io.IOException;
import java.nio.file.Path;
import java.util.OptionalDouble;
import org.jspecify.annotations.Nullable;

/** Reads the rows of a matrix that holds no keys. */
public final class MatrixReader implements RowReader {
    private final Matrix matrix;
    private final RowKeys keys;
    private long rowNumber;

    /** @param file where the matrix comes from, or null for standard input */
    public MatrixReader(Matrix matrix, @Nullable Path file, RowMapper mapper) throws IOException {
        this.matrix = matrix;
        keys = RowKeys.of(file, matrix.rowCount(), mapper);
    }

    @Override
    public @Nullable Row next() throws IOException {
        float[] values = matrix.next();
        if (values == null) {
            keys.requireEnd();
            return null;
        }
        return keys.join("row " + rowNumber++, values);
    }

    @Override
    public OptionalDouble fractionRead() {
        return RowReader.fraction(rowNumber, matrix.rowCount().orElse(0));
    }

    @Override
    public void close() throws IOException {
        try (matrix) {
            keys.close();
        }
    }
}
