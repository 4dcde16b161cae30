package dev.sheaf.cli.formats.arrays;

import dev.sheaf.catalog.Limits;
import dev.sheaf.cli.formats.BadFileException;
import dev.sheaf.cli.formats.fields.Value;
import dev.sheaf.cli.formats.matrix.Matrix;
import dev.sheaf.error.Quote;
import io.jhdf.api.Dataset;
import io.jhdf.api.dataset.ChunkedDataset;
import io.jhdf.dataset.chunked.ChunkedDatasetV4;
import io.jhdf.object.datatype.EnumDataType;
import io.jhdf.object.message.DataLayout;
import java.io.IOException;
import java.lang.reflect.Array;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalLong;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Reads an HDF5 dataset a block of rows at a time. */
record Hdf5Array(Dataset dataset) implements NamedArray {
    /** The most that the chunks which hold one row may expand to. */
    static final int MOST_BLOCK_BYTES = 256 << 20;

    private static final int BLOCK_BYTES = 1 << 20;
    private static final long UNLIMITED = -1;

    /** Strings are stored apart from their array, so their size is not known beforehand. */
    private static final int MOST_STRINGS_AT_ONCE = 256;

    @Override
    public String path() {
        return dataset.getPath().substring(1);
    }

    @Override
    public List<Long> shape() {
        return Arrays.stream(dataset.getDimensionsAsLong()).boxed().toList();
    }

    @Override
    public boolean holdsNumbers() {
        return dataset.getDataType().getDataClass() <= 1; // Fixed point or floating point.
    }

    @Override
    public Matrix openRows() throws BadFileException {
        List<Long> shape = shape();
        if (shape.size() != 2 || !holdsNumbers() || shape.getLast() < 1 || shape.getLast() > Limits.MOST_DIMENSIONS) {
            throw new BadFileException("the array " + describe() + " is not a matrix of numbers. Save one of the shape"
                    + " (rows, dimension), with a dimension from 1 to " + Quote.number(Limits.MOST_DIMENSIONS) + ".");
        }
        if (hasRoomForMoreColumns()) {
            throw new BadFileException(
                    "the array " + describe() + " has room for more columns (its maxshape), and Sheaf cannot"
                            + " read such chunks. Convert it: " + Hdf5File.CONVERSION);
        }
        var rows = new Blocks(dataset, describe());
        return new Matrix() {
            @Override
            public OptionalLong rowCount() {
                return OptionalLong.of(shape.getFirst());
            }

            @Override
            public float @Nullable [] next() throws IOException {
                return rows.position == shape.getFirst() ? null : floats(rows.next());
            }
        };
    }

    /**
     * The newer indexes number chunks by the largest shape, and jHDF by the present one, so it would mix up the rows.
     * With both axes unlimited, the index holds each chunk's place instead.
     */
    private boolean hasRoomForMoreColumns() {
        long[] most = dataset.getMaxSize();
        return dataset instanceof ChunkedDatasetV4
                && most[1] != shape().getLast()
                && (most[0] != UNLIMITED || most[1] != UNLIMITED);
    }

    private static float[] floats(Object row) {
        if (row instanceof float[] floats) {
            return floats;
        }
        var values = new float[Array.getLength(row)];
        for (int i = 0; i < values.length; i++) {
            values[i] = ((Number) Array.get(row, i)).floatValue();
        }
        return values;
    }

    @Override
    public Elements openElements() throws BadFileException {
        var elements = new Blocks(dataset, describe());
        // h5py stores booleans as an enumeration of FALSE and TRUE.
        boolean booleans = dataset.getDataType() instanceof EnumDataType type
                && Set.copyOf(type.getEnumMapping().values()).equals(Set.of("FALSE", "TRUE"));
        if (dataset.isCompound()) {
            return () -> new Value.Unusable("holds records");
        }
        return () -> switch (elements.next()) {
            case String text -> booleans ? new Value.Bool(text.equals("TRUE")) : text(text);
            case Float number -> Value.of(number.floatValue());
            case Double number -> Value.of(number.doubleValue());
            case Number whole -> new Value.Numeral(whole.toString());
            default -> new Value.Unusable("holds neither text nor numbers");
        };
    }

    private static Value text(String text) {
        return text.indexOf('\uFFFD') < 0
                ? new Value.Text(text)
                : new Value.Unusable("holds bytes that are not text in the encoding that it declares");
    }

    private static final class Blocks {
        private final Dataset dataset;
        private final long[] shape;
        private final int blockRows;
        private Object block = new Object[0];
        private int inBlock;
        private long position;

        Blocks(Dataset dataset, String name) throws BadFileException {
            this.dataset = dataset;
            shape = dataset.getDimensionsAsLong();
            long rowBytes = Math.max(1, dataset.getDataType().getSize() * (shape.length == 1 ? 1 : shape[1]));
            int[] chunk = dataset instanceof ChunkedDataset chunked ? chunked.getChunkDimensions() : new int[] {1};
            double chunkBytes = Arrays.stream(chunk)
                    .asDoubleStream()
                    .reduce(dataset.getDataType().getSize(), (a, b) -> a * b);
            if (chunk[0] < 1 || Math.max(chunkBytes, (double) chunk[0] * rowBytes) > MOST_BLOCK_BYTES) {
                throw new BadFileException("the chunks that hold one row of " + name + " expand to more than "
                        + (MOST_BLOCK_BYTES >> 20) + " MB. Write it with chunks=(1000, dimension), or with none.");
            }
            // Whole chunks, so that none is expanded twice.
            blockRows = dataset.isVariableLength()
                    ? MOST_STRINGS_AT_ONCE
                    : (int) Math.max(1, BLOCK_BYTES / rowBytes / chunk[0]) * chunk[0];
        }

        Object next() throws IOException {
            if (inBlock == Array.getLength(block)) {
                block = Hdf5File.guarded(this::read);
                inBlock = 0;
            }
            position++;
            return Array.get(block, inBlock++);
        }

        private Object read() {
            if (dataset.getDataLayout() == DataLayout.COMPACT) {
                return dataset.getData(); // It is under 64 KB, and cannot be sliced.
            }
            int rows = (int) Math.min(blockRows, shape[0] - position);
            return shape.length == 1
                    ? dataset.getData(new long[] {position}, new int[] {rows})
                    : dataset.getData(new long[] {position, 0}, new int[] {rows, (int) shape[1]});
        }
    }
}
