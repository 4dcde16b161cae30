package dev.sheaf.cli.formats.matrix;

import dev.sheaf.catalog.Limits;
import dev.sheaf.cli.formats.BadFileException;
import dev.sheaf.error.Quote;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** Reads .fvecs: each row is an int32 dimension and that many float32 values, all little-endian. */
public final class FvecsMatrix implements Matrix {
    private final InputStream in;
    private final OptionalLong rowCount;
    private long row;

    /** @param in must support marks */
    public FvecsMatrix(InputStream in, OptionalLong fileSize) throws IOException {
        this.in = in;
        in.mark(Integer.BYTES);
        long rowBytes = Integer.BYTES + (long) Float.BYTES * readDimension();
        in.reset();
        rowCount = fileSize.isPresent() && fileSize.getAsLong() % rowBytes == 0
                ? OptionalLong.of(fileSize.getAsLong() / rowBytes)
                : OptionalLong.empty();
    }

    @Override
    public OptionalLong rowCount() {
        return rowCount;
    }

    @Override
    public float @Nullable [] next() throws IOException {
        var values = new float[readDimension()];
        if (values.length == 0) {
            return null;
        }
        whole(in.readNBytes(values.length * Float.BYTES), values.length * Float.BYTES)
                .asFloatBuffer()
                .get(values);
        row++;
        return values;
    }

    /** Returns 0 at the end of the file. */
    private int readDimension() throws IOException {
        byte[] bytes = in.readNBytes(Integer.BYTES);
        if (bytes.length == 0) {
            return 0;
        }
        int dimension = whole(bytes, Integer.BYTES).getInt();
        if (dimension < 1 || dimension > Limits.MOST_DIMENSIONS) {
            throw new BadFileException(
                    "row " + row,
                    "it claims " + Quote.number(dimension) + " dimensions, so the file is damaged or is not .fvecs."
                            + " Name its real format with --format.");
        }
        return dimension;
    }

    private ByteBuffer whole(byte[] bytes, int expected) throws BadFileException {
        if (bytes.length < expected) {
            throw Matrix.cutShort(row);
        }
        return ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
    }
}
