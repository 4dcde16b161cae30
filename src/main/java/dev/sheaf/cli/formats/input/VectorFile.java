package dev.sheaf.cli.formats.input;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.sheaf.cli.formats.BadFileException;
import dev.sheaf.cli.formats.FileFormat;
import dev.sheaf.cli.formats.Json;
import dev.sheaf.cli.formats.Lines;
import dev.sheaf.cli.formats.ReadOptions;
import dev.sheaf.cli.formats.Row;
import dev.sheaf.cli.formats.RowReader;
import dev.sheaf.cli.formats.TextInput;
import dev.sheaf.cli.formats.csv.CsvTableReader;
import dev.sheaf.cli.formats.json.JsonLinesReader;
import dev.sheaf.cli.formats.json.JsonReader;
import dev.sheaf.cli.formats.matrix.FvecsMatrix;
import dev.sheaf.cli.formats.matrix.Matrix;
import dev.sheaf.cli.formats.matrix.MatrixReader;
import dev.sheaf.cli.formats.matrix.NpyHeader;
import dev.sheaf.cli.formats.matrix.NpyMatrix;
import dev.sheaf.error.Quote;
import java.io.BufferedInputStream;
import java.io.BufferedReader;
import java.io.EOFException;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.Reader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalLong;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.zip.GZIPInputStream;
import java.util.zip.ZipException;
import org.jspecify.annotations.Nullable;

/** An open file of vectors in any format, compressed with gzip or not. */
public final class VectorFile implements RowReader {
    private static final int BUFFER_BYTES = 1 << 16;
    private static final int SNIFF_CHARACTERS = 1 << 10;
    private static final String GZIP_MAGIC = "\u001f\u008b\b";

    /** A first line that is a row by itself: not an array of rows, a wrapper, or the top of an indented object. */
    private static final Pattern ROW_ON_A_LINE =
            Pattern.compile("\\s*(?://.*\\R\\s*)*+(?:\\{\\h*\"(?!vectors\"|indexName\")|\\[\\h*[-\\d]|[^\\[{])");

    private static final Pattern STARTS_AS_JSON = Pattern.compile("\\s*(?:\\{|\\[\\s*[\\[{\\]\\-\\d])");

    private final InputStream source;
    private final OptionalLong size;
    private final RowReader rows;
    private long bytesRead;

    /**
     * @param file where the stream comes from, or null for standard input
     * @param notes receives what was assumed about the file, for the user to see
     */
    public VectorFile(InputStream source, @Nullable Path file, ReadOptions options, Consumer<String> notes)
            throws IOException {
        this.source = source;
        size = file != null && Files.isRegularFile(file) ? OptionalLong.of(Files.size(file)) : OptionalLong.empty();
        try {
            rows = open(new BufferedInputStream(new Counted(source), BUFFER_BYTES), file, options, notes);
        } catch (EOFException | ZipException e) {
            throw damagedArchive();
        }
    }

    /** Returns the file that holds the keys and metadata of a .npy or .fvecs file. */
    public static Path keysFileOf(Path matrix) {
        return matrix.resolveSibling(matrix.getFileName() + ".keys.jsonl");
    }

    private RowReader open(InputStream raw, @Nullable Path file, ReadOptions options, Consumer<String> notes)
            throws IOException {
        boolean compressed = peek(raw).startsWith(GZIP_MAGIC);
        InputStream in = compressed ? new BufferedInputStream(new GZIPInputStream(raw, BUFFER_BYTES)) : raw;
        String magic = peek(in);
        if (magic.startsWith("PK\3\4") || magic.startsWith("PAR1") || magic.startsWith("\u00d0\u00cf\u0011\u00e0")) {
            throw new BadFileException("it is a workbook, an archive (.zip, .npz) or a Parquet file."
                    + " Unpack it, or save it as CSV, JSON Lines or .npy.");
        }
        FileFormat format = Optional.ofNullable(options.format())
                .or(() -> FileFormat.ofName(String.valueOf(file).replaceFirst("(?i)\\.gz$", "")))
                .orElse(magic.startsWith(NpyHeader.MAGIC) ? FileFormat.NPY : null);
        if (format == null || !format.isMatrix()) {
            return openText(new BufferedReader(TextInput.of(in, options), BUFFER_BYTES), format, options, notes);
        }
        boolean seekable = size.isPresent() && !compressed;
        Matrix matrix = format == FileFormat.NPY
                ? new NpyMatrix(in, seekable ? file : null)
                : new FvecsMatrix(in, seekable ? size : OptionalLong.empty());
        Path keys = options.keysFile();
        if (keys == null && !options.numberRows() && file != null && Files.exists(keysFileOf(file))) {
            keys = keysFileOf(file);
        }
        notes.accept(
                keys == null
                        ? "Keys are row numbers from 0 (see --keys-file and --key-prefix)."
                        : "Keys come from " + Quote.text(keys.toString()) + ".");
        return new MatrixReader(matrix, keys, options);
    }

    private static RowReader openText(
            Reader text, @Nullable FileFormat format, ReadOptions options, Consumer<String> notes) throws IOException {
        if (options.keysFile() != null) {
            throw new BadFileException("--keys-file is for .npy and .fvecs files, and this is text. Leave it out.");
        }
        String start = Lines.peek(text, SNIFF_CHARACTERS);
        if (start.isBlank() && start.length() < SNIFF_CHARACTERS) {
            return () -> null;
        }
        if (format == FileFormat.CSV
                || (format == null && !STARTS_AS_JSON.matcher(start).lookingAt())) {
            return new CsvTableReader(text, options, notes);
        }
        if (format != FileFormat.JSON && ROW_ON_A_LINE.matcher(start).lookingAt()) {
            return new JsonLinesReader(text, options);
        }
        return new JsonReader(Json.FACTORY.createParser(text), options, new AtomicLong(), null);
    }

    private static String peek(InputStream in) throws IOException {
        in.mark(NpyHeader.MAGIC.length());
        byte[] start = in.readNBytes(NpyHeader.MAGIC.length());
        in.reset();
        return new String(start, ISO_8859_1);
    }

    @Override
    public @Nullable Row next() throws IOException {
        try {
            return rows.next();
        } catch (EOFException | ZipException e) {
            throw damagedArchive();
        }
    }

    private static BadFileException damagedArchive() {
        return new BadFileException("its gzip data is damaged or cut short. Copy or write the file again.");
    }

    /** Falls back on the share of bytes read, which a pipe does not have. */
    @Override
    public OptionalDouble fractionRead() {
        if (rows.fractionRead().isPresent() || size.orElse(0) == 0) {
            return rows.fractionRead();
        }
        return OptionalDouble.of((double) bytesRead / size.getAsLong());
    }

    @Override
    public void close() throws IOException {
        try (source) {
            rows.close();
        }
    }

    private final class Counted extends FilterInputStream {
        Counted(InputStream in) {
            super(in);
        }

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
    }
}
