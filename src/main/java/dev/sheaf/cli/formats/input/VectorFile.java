package dev.sheaf.cli.formats.input;

import dev.sheaf.cli.formats.BadFileException;
import dev.sheaf.cli.formats.ChannelInput;
import dev.sheaf.cli.formats.CheckedZipEntry;
import dev.sheaf.cli.formats.FileFormat;
import dev.sheaf.cli.formats.ReadOptions;
import dev.sheaf.cli.formats.Resources;
import dev.sheaf.cli.formats.Row;
import dev.sheaf.cli.formats.RowReader;
import dev.sheaf.cli.formats.ScratchFile;
import dev.sheaf.cli.formats.arrays.Hdf5File;
import dev.sheaf.cli.formats.arrays.NpzFile;
import dev.sheaf.cli.formats.fields.RowMapper;
import dev.sheaf.cli.formats.matrix.FvecsMatrix;
import dev.sheaf.cli.formats.matrix.Matrix;
import dev.sheaf.cli.formats.matrix.MatrixReader;
import dev.sheaf.cli.formats.matrix.NpyHeader;
import dev.sheaf.cli.formats.matrix.NpyMatrix;
import dev.sheaf.cli.formats.parquet.ParquetReader;
import dev.sheaf.error.Quote;
import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalLong;
import java.util.function.Consumer;
import java.util.zip.GZIPInputStream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipException;
import java.util.zip.ZipFile;
import org.jspecify.annotations.Nullable;

/** An open file of vectors in any format, compressed or not, or a folder of Parquet files. */
public final class VectorFile implements RowReader {
    private static final int BUFFER_BYTES = 1 << 16;

    private final Resources resources = new Resources();
    private final @Nullable Path file;
    private final RowMapper mapper;
    private final RowReader rows;
    private long size;
    private long bytesRead;
    private Optional<String> distance = Optional.empty();

    /** The file, as long as the stream being read has the same bytes. */
    private @Nullable Path plainFile;

    /**
     * @param source the file's bytes, which are closed with this. A folder has none
     * @param file where the stream comes from, or null for standard input
     * @param notes receives what was assumed about the file, for the user to see
     */
    public VectorFile(InputStream source, @Nullable Path file, ReadOptions options, Consumer<String> notes)
            throws IOException {
        resources.add(source);
        this.file = file;
        mapper = new RowMapper(options, notes);
        if (file != null && Files.isRegularFile(file)) {
            plainFile = file;
            size = Files.size(file);
        }
        try {
            rows = resources.add(
                    file != null && Files.isDirectory(file) ? new ParquetFolder(file, mapper) : open(counted(source)));
        } catch (EOFException | ZipException _) {
            resources.close();
            throw damagedArchive();
        } catch (IOException | RuntimeException e) {
            resources.close();
            throw e;
        }
    }

    /** The distance that the file says its vectors are meant for, in its own words. */
    public Optional<String> distance() {
        return distance;
    }

    private RowReader open(InputStream raw) throws IOException {
        String name = file == null ? "" : FileFormat.uncompressedName(file.toString());
        String start = Signatures.start(raw);
        InputStream in = raw;
        if (start.startsWith("\u001f\u008b\b") || start.startsWith("(\u00b5/\u00fd")) {
            InputStream expanded = start.startsWith("(") ? new ZstdInput(raw) : new GZIPInputStream(raw, BUFFER_BYTES);
            in = new BufferedInputStream(resources.add(expanded), BUFFER_BYTES);
            plainFile = null;
        }
        return Signatures.start(in).matches("(?s)PK(\3\4|\5\6).*") ? openArchive(in) : openContent(in, name);
    }

    private RowReader openArchive(InputStream in) throws IOException {
        ZipFile zip;
        try {
            zip = resources.add(
                    plainFile != null
                            ? new ZipFile(plainFile.toFile())
                            : resources.add(ScratchFile.copyOf(in)).asZip());
        } catch (ZipException _) {
            throw new BadFileException("it starts as an .npz file, a zip archive or a workbook does, but is damaged or"
                    + " cut short. Copy or write the file again.");
        }
        List<? extends ZipEntry> entries = zip.stream()
                .filter(entry -> !entry.isDirectory() && !entry.getName().startsWith("__MACOSX/"))
                .toList();
        List<String> names = entries.stream().map(ZipEntry::getName).toList();
        Signatures.refuseForeignArchive(names);
        if (names.stream().allMatch(name -> name.endsWith(".npy"))) {
            return NpzFile.open(zip, entries, file, mapper, resources);
        }
        if (entries.size() > 1) {
            throw new BadFileException("it is a zip archive of " + Quote.number(entries.size()) + " files, such as "
                    + Quote.text(names.getFirst())
                    + ". Unpack one on the way: unzip -p FILE NAME | sheaf import - ...");
        }
        plainFile = null;
        size = entries.getFirst().getSize();
        bytesRead = 0;
        return openContent(counted(CheckedZipEntry.open(zip, entries.getFirst())), names.getFirst());
    }

    /** What the bytes prove wins over the name, and over --format. */
    private RowReader openContent(InputStream in, String name) throws IOException {
        String start = Signatures.start(in);
        FileFormat asked = mapper.options().format();
        FileFormat format = Signatures.formatOf(start);
        if (format == null) {
            format = asked != null ? asked : FileFormat.ofName(name).orElse(null);
            if (format != FileFormat.FVECS) {
                Signatures.refuseForeign(start, asked == null ? name : "");
            }
        }
        if (format == null && mapper.options().encoding() == null) {
            Signatures.refuseBinary(start);
        }
        return switch (format) {
            case PARQUET -> ParquetReader.open(channel(in), null, mapper);
            case HDF5 -> {
                var hdf5 = new Hdf5File(channel(in));
                distance = hdf5.distance();
                yield hdf5.rows(file, mapper);
            }
            case NPZ ->
                throw new BadFileException(
                        "it does not start as an .npz file does. Write it with numpy.savez, or use --format.");
            case NPY -> new MatrixReader(npy(in), file, mapper);
            case FVECS ->
                new MatrixReader(
                        new FvecsMatrix(in, plainFile == null ? OptionalLong.empty() : OptionalLong.of(size)),
                        file,
                        mapper);
            case null, default -> TextFiles.open(in, format, mapper);
        };
    }

    private Matrix npy(InputStream in) throws IOException {
        in.mark(2 * BUFFER_BYTES);
        NpyHeader header = NpyHeader.read(in);
        if (!header.byColumn()) {
            return new NpyMatrix(in, header, null);
        }
        in.reset();
        FileChannel whole = channel(in);
        return new NpyMatrix(new ChannelInput(whole, header.length()), header, whole);
    }

    /** Returns the stream's bytes in a form that can be read at any position. */
    private FileChannel channel(InputStream in) throws IOException {
        return plainFile != null
                ? resources.add(FileChannel.open(plainFile))
                : resources.add(ScratchFile.copyOf(in)).channel();
    }

    @Override
    public @Nullable Row next() throws IOException {
        try {
            return rows.next();
        } catch (EOFException | ZipException _) {
            throw damagedArchive();
        }
    }

    private static BadFileException damagedArchive() {
        return new BadFileException("its compressed data is damaged or cut short. Copy or write the file again.");
    }

    /** Falls back on the share of bytes read, which a pipe does not have. */
    @Override
    public OptionalDouble fractionRead() {
        return rows.fractionRead().isPresent() ? rows.fractionRead() : RowReader.fraction(bytesRead, size);
    }

    @Override
    public void close() throws IOException {
        resources.close();
    }

    private InputStream counted(InputStream in) {
        return new BufferedInputStream(
                new FilterInputStream(in) {
                    @Override
                    public int read(byte[] target, int offset, int length) throws IOException {
                        int count = super.read(target, offset, length);
                        bytesRead += Math.max(count, 0);
                        return count;
                    }

                    // A file channel's answer involves a seek, which a named pipe refuses.
                    @Override
                    public int available() {
                        return 0;
                    }
                },
                BUFFER_BYTES);
    }
}
