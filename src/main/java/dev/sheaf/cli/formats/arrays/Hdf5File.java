package dev.sheaf.cli.formats.arrays;

import dev.sheaf.cli.formats.BadFileException;
import dev.sheaf.cli.formats.LibraryCall;
import dev.sheaf.cli.formats.RowReader;
import dev.sheaf.cli.formats.fields.RowMapper;
import dev.sheaf.error.Quote;
import io.jhdf.HdfFile;
import io.jhdf.api.Attribute;
import io.jhdf.api.Dataset;
import io.jhdf.api.Group;
import io.jhdf.api.Node;
import io.jhdf.filter.DeflatePipelineFilter;
import io.jhdf.filter.FilterManager;
import io.jhdf.nio.FileChannelFromSeekableByteChannel;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.zip.InflaterInputStream;
import org.jspecify.annotations.Nullable;

/** Reads HDF5, such as the files of ann-benchmarks, whose vectors are in "train". Links are never followed. */
public final class Hdf5File {
    static final String CONVERSION = "numpy.save('out.npy', h5py.File(FILE)['NAME'][:])";

    private static final int MOST_NODES = 10_000;
    private static final int MOST_DEPTH = 16;

    static {
        // The library announces itself on standard error, and inflates a chunk to any size.
        System.setProperty("org.slf4j.simpleLogger.log.io.jhdf", "error");
        FilterManager.addFilter(new BoundedDeflate());
    }

    private final HdfFile hdf;
    private final List<NamedArray> arrays = new ArrayList<>();
    private int nodes;

    /** The file stays the caller's to close. */
    public Hdf5File(FileChannel file) throws IOException {
        hdf = guarded(() -> new HdfFile(new FileChannelFromSeekableByteChannel(new Hdf5Layout4Channel(file))));
    }

    public RowReader rows(@Nullable Path file, RowMapper mapper) throws IOException {
        return guarded(() -> {
            collect(hdf, 0);
            return ArrayTable.open(arrays, file, mapper);
        });
    }

    /** Returns the distance that ann-benchmarks records, such as "angular". */
    public Optional<String> distance() throws IOException {
        return guarded(() -> {
            Attribute distance = hdf.getAttribute("distance");
            return distance != null && distance.isScalar() && distance.getData() instanceof String name
                    ? Optional.of(name)
                    : Optional.empty();
        });
    }

    private void collect(Group group, int depth) throws BadFileException {
        if (group.getAttribute("pandas_type") != null) {
            throw new BadFileException("it is a pandas HDF5 store, which pickles its lists. If you trust it, convert"
                    + " it: pandas.read_hdf(FILE).to_parquet('out.parquet')");
        }
        for (Node node : group) {
            if (++nodes > MOST_NODES || depth > MOST_DEPTH) {
                throw new BadFileException(
                        "it holds more than " + Quote.number(MOST_NODES) + " arrays, or groups more" + " than "
                                + MOST_DEPTH + " deep. Save the vectors as one array of the shape (rows, dimension).");
            }
            if (node instanceof Group inner) {
                collect(inner, depth + 1);
            } else if (node instanceof Dataset dataset) {
                arrays.add(new Hdf5Array(dataset));
            }
        }
    }

    static <T> T guarded(LibraryCall<T> call) throws IOException {
        return LibraryCall.guard("HDF5", CONVERSION, call);
    }

    private static final class BoundedDeflate extends DeflatePipelineFilter {
        @Override
        public byte[] decode(byte[] compressed, int[] settings) {
            try (var in = new InflaterInputStream(new ByteArrayInputStream(compressed))) {
                byte[] chunk = in.readNBytes(Hdf5Array.MOST_BLOCK_BYTES + Integer.BYTES);
                if (in.read() >= 0) {
                    throw new IllegalArgumentException("a chunk expands to more than it declares");
                }
                return chunk;
            } catch (IOException e) {
                throw new IllegalArgumentException("a chunk cannot be inflated", e);
            }
        }
    }
}
