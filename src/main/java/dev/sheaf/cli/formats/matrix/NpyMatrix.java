package dev.sheaf.cli.formats.matrix;

import dev.sheaf.cli.formats.BadFileException;
import dev.sheaf.error.Quote;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.util.Objects;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** Reads a NumPy array a block of rows at a time. */
public final class NpyMatrix implements Matrix {
    private static final int BLOCK_BYTES = 4 << 20;

    private final InputStream in;
    private final NpyHeader header;
    private final @Nullable FileChannel columns;
    private final ByteBuffer block;
    private long row;
    private long blockStart;
    private int blockRows;

    /** @param file the same bytes as the stream's, for an array that is stored column by column */
    public NpyMatrix(InputStream in, NpyHeader header, @Nullable FileChannel file) throws IOException {
        header.requireMatrix();
        this.in = in;
        this.header = header;
        columns = header.byColumn() ? Objects.requireNonNull(file) : null;
        block = ByteBuffer.allocate(BLOCK_BYTES).order(header.type().order());
    }

    @Override
    public OptionalLong rowCount() {
        return OptionalLong.of(header.rows());
    }

    @Override
    public float @Nullable [] next() throws IOException {
        if (row == header.rows()) {
            if (in.transferTo(OutputStream.nullOutputStream()) > 0) {
                throw new BadFileException("more data follows the array's " + Quote.number(row)
                        + " rows. Save each array to a file of its own, or join them with numpy.concatenate.");
            }
            return null;
        }
        if (row == blockStart + blockRows) {
            readBlock();
        }
        int inBlock = (int) (row++ - blockStart);
        var values = new float[header.dimension()];
        for (int i = 0; i < values.length; i++) {
            values[i] = header.type()
                    .number(block, columns == null ? inBlock * values.length + i : i * blockRows + inBlock);
        }
        return values;
    }

    private void readBlock() throws IOException {
        int rowBytes = header.dimension() * header.type().bytes();
        blockStart = row;
        blockRows = columns == null ? 1 : (int) Math.min(BLOCK_BYTES / rowBytes, header.rows() - row);
        // Column order reads the stream too, which shows where the file ends.
        if (in.readNBytes(block.array(), 0, blockRows * rowBytes) < blockRows * rowBytes) {
            throw Matrix.cutShort(row);
        }
        if (columns != null) {
            gather(columns);
        }
    }

    private void gather(FileChannel file) throws IOException {
        int runBytes = blockRows * header.type().bytes();
        for (int column = 0; column < header.dimension(); column++) {
            ByteBuffer run = block.slice(column * runBytes, runBytes);
            long start = header.length()
                    + (column * header.rows() + row) * header.type().bytes();
            while (run.hasRemaining()) {
                if (file.read(run, start + run.position()) < 0) {
                    throw Matrix.cutShort(row);
                }
            }
        }
    }
}
