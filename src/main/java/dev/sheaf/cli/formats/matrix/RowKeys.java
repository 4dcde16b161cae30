package dev.sheaf.cli.formats.matrix;

import com.fasterxml.jackson.core.JsonProcessingException;
import dev.sheaf.cli.formats.BadFileException;
import dev.sheaf.cli.formats.BadValueException;
import dev.sheaf.cli.formats.FileFormat;
import dev.sheaf.cli.formats.Json;
import dev.sheaf.cli.formats.Lines;
import dev.sheaf.cli.formats.ReadOptions;
import dev.sheaf.cli.formats.Row;
import dev.sheaf.cli.formats.Sidecar;
import dev.sheaf.cli.formats.TextInput;
import dev.sheaf.cli.formats.fields.JsonValues;
import dev.sheaf.cli.formats.fields.RowMapper;
import dev.sheaf.cli.formats.fields.Value;
import dev.sheaf.cli.formats.fields.VectorText;
import dev.sheaf.error.Quote;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** Gives each row of a matrix its key and metadata from a line of a second file, or else its row number as key. */
final class RowKeys implements Closeable {
    private final RowMapper mapper;
    private final InputStream stream;
    private final @Nullable Lines lines;
    private final boolean areJson;

    private RowKeys(@Nullable Path file, RowMapper mapper) throws IOException {
        this.mapper = mapper;
        stream = file == null ? InputStream.nullInputStream() : Files.newInputStream(file);
        lines = file == null ? null : new Lines(TextInput.of(stream, mapper.options()));
        areJson = file != null && FileFormat.ofName(file.toString()).orElse(null) == FileFormat.JSONL;
    }

    /** For rows that have keys of their own. */
    static RowKeys none(RowMapper mapper) throws IOException {
        mapper.options().refuseKeysFile();
        return new RowKeys(null, mapper);
    }

    /** @param matrix the file whose keys may lie beside it */
    static RowKeys of(@Nullable Path matrix, OptionalLong rows, RowMapper mapper) throws IOException {
        ReadOptions options = mapper.options();
        Path file = options.keysFile();
        if (file == null && !options.numberRows() && matrix != null) {
            file = Sidecar.KEYS.find(matrix).orElse(null);
        }
        if (file != null && Files.isRegularFile(file) && rows.isPresent()) {
            checkCount(file, rows.getAsLong(), options);
        }
        mapper.note(
                file == null
                        ? "Keys are row numbers from 0 (see --keys-file and --key-prefix)."
                        : "Keys come from " + Quote.text(file.toString()) + ".");
        return new RowKeys(file, mapper);
    }

    /** Keys that belong to other rows would be worse than none, so a mismatch stops the import before it starts. */
    private static void checkCount(Path file, long rows, ReadOptions options) throws IOException {
        long count = 0;
        try (InputStream in = Files.newInputStream(file)) {
            for (var lines = new Lines(TextInput.of(in, options)); nextLine(lines) != null; ) {
                count++;
            }
        }
        if (count != rows) {
            throw mismatch(Quote.number(count) + " keys for " + Quote.number(rows) + " rows");
        }
    }

    private static @Nullable String nextLine(Lines lines) throws IOException {
        try {
            return lines.next();
        } catch (BadFileException e) {
            throw new BadFileException("in its keys file, " + e.getMessage());
        }
    }

    private static BadFileException mismatch(String finding) {
        return new BadFileException("its keys file has " + finding + ". Give it one line for each row, and no header.");
    }

    /** Passes over the key of a bad row. */
    void skip() throws IOException {
        nextKey();
    }

    private @Nullable String nextKey() throws IOException {
        String line = lines == null ? null : nextLine(lines);
        if (lines != null && line == null) {
            throw mismatch("no key for row " + mapper.rowNumber());
        }
        return line;
    }

    void requireEnd() throws IOException {
        if (lines != null && nextLine(lines) != null) {
            throw mismatch("more keys than there are rows");
        }
    }

    Row join(String rowPlace, float[] vector) throws IOException {
        String line = nextKey();
        String place = rowPlace + (lines == null ? "" : " (line " + lines.number() + " of the keys file)");
        try {
            VectorText.requireFinite(vector);
            if (line == null || !(areJson || line.startsWith("{\""))) {
                return mapper.bare(place, line == null ? null : line.strip(), vector);
            }
            return JsonValues.parse(line) instanceof Value.Fields(var fields)
                    ? mapper.map(place, fields, vector, null)
                    : mapper.bad(place, "the line is not a JSON object. Write it like {\"key\": \"a\"}.");
        } catch (BadValueException e) {
            return mapper.bad(place, e);
        } catch (JsonProcessingException e) {
            return mapper.bad(place, Json.explain(e));
        }
    }

    @Override
    public void close() throws IOException {
        stream.close();
    }
}
