package dev.sheaf.cli.formats.arrays;

import dev.sheaf.cli.formats.BadFileException;
import dev.sheaf.cli.formats.CheckedZipEntry;
import dev.sheaf.cli.formats.Resources;
import dev.sheaf.cli.formats.RowReader;
import dev.sheaf.cli.formats.ScratchFile;
import dev.sheaf.cli.formats.fields.RowMapper;
import dev.sheaf.cli.formats.matrix.Matrix;
import dev.sheaf.cli.formats.matrix.NpyHeader;
import dev.sheaf.cli.formats.matrix.NpyMatrix;
import dev.sheaf.cli.formats.matrix.NpyType;
import dev.sheaf.error.Quote;
import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.jspecify.annotations.Nullable;

/** Reads what numpy.savez and savez_compressed write: a zip archive of .npy files. */
public final class NpzFile {
    private static final int MOST_ARRAYS = 1_000;

    private NpzFile() {}

    /**
     * Returns the rows of the archive's matrix.
     *
     * @param resources takes what must be closed after the last row
     */
    public static RowReader open(
            ZipFile zip, List<? extends ZipEntry> entries, @Nullable Path file, RowMapper mapper, Resources resources)
            throws IOException {
        if (entries.size() > MOST_ARRAYS) {
            throw new BadFileException("it holds more than " + Quote.number(MOST_ARRAYS) + " arrays. Save the vectors"
                    + " as one: numpy.savez(FILE, ids=list(arrays), vectors=numpy.stack(list(arrays.values())))");
        }
        var arrays = new ArrayList<NamedArray>();
        for (ZipEntry entry : entries) {
            try (InputStream in = zip.getInputStream(entry)) {
                arrays.add(new Member(zip, entry, NpyHeader.read(in), resources));
            }
        }
        return ArrayTable.open(arrays, file, mapper);
    }

    private record Member(ZipFile zip, ZipEntry entry, NpyHeader header, Resources resources) implements NamedArray {
        @Override
        public String path() {
            return entry.getName().replaceFirst("\\.npy$", "");
        }

        @Override
        public List<Long> shape() {
            return header.shape();
        }

        @Override
        public boolean holdsNumbers() {
            return header.type().isNumber();
        }

        @Override
        public Matrix openRows() throws IOException {
            FileChannel copy = header.byColumn()
                    ? resources
                            .add(ScratchFile.copyOf(zip.getInputStream(entry)))
                            .channel()
                    : null;
            return new NpyMatrix(values(), header, copy);
        }

        @Override
        public Elements openElements() throws IOException {
            NpyType type = header.type();
            if (!type.isPlain()) {
                throw new BadFileException("the array " + Quote.text(path()) + " holds "
                        + (type.isPickled() ? "pickled Python objects, which are never loaded" : "an unusual type")
                        + ". Save it as array.astype(str), or leave it out with --ignore-fields.");
            }
            InputStream in = values();
            return () -> {
                byte[] element = in.readNBytes(type.bytes());
                if (element.length < type.bytes()) {
                    throw new EOFException();
                }
                return type.value(element);
            };
        }

        private InputStream values() throws IOException {
            InputStream in = new BufferedInputStream(CheckedZipEntry.open(zip, entry), 1 << 16);
            in.skipNBytes(header.length());
            return in;
        }
    }
}
