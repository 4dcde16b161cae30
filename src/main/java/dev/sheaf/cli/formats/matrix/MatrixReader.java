package dev.sheaf.cli.formats.matrix;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import dev.sheaf.cli.formats.BadFileException;
import dev.sheaf.cli.formats.BadValueException;
import dev.sheaf.cli.formats.FileFormat;
import dev.sheaf.cli.formats.Json;
import dev.sheaf.cli.formats.Lines;
import dev.sheaf.cli.formats.ReadOptions;
import dev.sheaf.cli.formats.Row;
import dev.sheaf.cli.formats.RowReader;
import dev.sheaf.cli.formats.TextInput;
import dev.sheaf.cli.formats.fields.JsonRow;
import dev.sheaf.cli.formats.fields.RowBuilder;
import dev.sheaf.cli.formats.fields.VectorText;
import dev.sheaf.error.Quote;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.OptionalDouble;
import org.jspecify.annotations.Nullable;

/** Gives each row of a matrix its key and metadata from a line of a second file, or else its row number as key. */
public final class MatrixReader implements RowReader {
    private final Matrix matrix;
    private final ReadOptions options;
    private final InputStream keysStream;
    private final @Nullable Lines keys;
    private final boolean keysAreJson;
    private long rowNumber;

    public MatrixReader(Matrix matrix, @Nullable Path keysFile, ReadOptions options) throws IOException {
        this.matrix = matrix;
        this.options = options;
        if (keysFile != null
                && Files.isRegularFile(keysFile)
                && matrix.rowCount().isPresent()) {
            checkCount(keysFile, matrix.rowCount().getAsLong());
        }
        keysStream = keysFile == null ? InputStream.nullInputStream() : Files.newInputStream(keysFile);
        keys = keysFile == null ? null : new Lines(TextInput.of(keysStream, options));
        keysAreJson = keysFile != null && FileFormat.ofName(keysFile.toString()).orElse(null) == FileFormat.JSONL;
    }

    /** Keys that belong to other rows would be worse than none, so a mismatch stops the import before it starts. */
    private void checkCount(Path keysFile, long rows) throws IOException {
        long count = 0;
        try (InputStream in = Files.newInputStream(keysFile)) {
            for (var lines = new Lines(TextInput.of(in, options)); nextKeyLine(lines) != null; ) {
                count++;
            }
        }
        if (count != rows) {
            throw mismatch(Quote.number(count) + " keys for " + Quote.number(rows) + " rows");
        }
    }

    private static @Nullable String nextKeyLine(Lines lines) throws IOException {
        try {
            return lines.next();
        } catch (BadFileException e) {
            throw new BadFileException("in its keys file, " + e.getMessage());
        }
    }

    private static BadFileException mismatch(String finding) {
        return new BadFileException("its keys file has " + finding + ". Give it one line for each row, and no header.");
    }

    @Override
    public @Nullable Row next() throws IOException {
        float[] values = matrix.next();
        String line = keys == null ? null : nextKeyLine(keys);
        if (keys != null && (values == null) != (line == null)) {
            throw mismatch(values == null ? "more keys than there are rows" : "no key for row " + rowNumber);
        }
        if (values == null) {
            return null;
        }
        long number = rowNumber++;
        String place = "row " + number + (keys == null ? "" : " (line " + keys.number() + " of the keys file)");
        try {
            for (int i = 0; i < values.length; i++) {
                if (!Float.isFinite(values[i])) {
                    throw VectorText.notFinite(Float.toString(values[i]), i);
                }
            }
            if (line != null && (keysAreJson || line.startsWith("{\""))) {
                return fromJson(place, line, values, number);
            }
            return new RowBuilder(options).build(place, line == null ? Long.toString(number) : line.strip(), values);
        } catch (BadValueException e) {
            return e.at(place);
        }
    }

    private Row fromJson(String place, String line, float[] values, long number) throws IOException, BadValueException {
        try (var parser = Json.parser(line)) {
            if (parser.nextToken() != JsonToken.START_OBJECT) {
                throw new BadValueException("the line is not a JSON object. Write it like {\"key\": \"a\"}.");
            }
            JsonRow row = new JsonRow(options).addAll(parser);
            row.setVector(values);
            return row.finish(place, number);
        } catch (JsonProcessingException e) {
            throw new BadValueException(Json.explain(e));
        }
    }

    @Override
    public OptionalDouble fractionRead() {
        long rows = matrix.rowCount().orElse(0);
        return rows == 0 ? OptionalDouble.empty() : OptionalDouble.of((double) rowNumber / rows);
    }

    @Override
    public void close() throws IOException {
        try (matrix) {
            keysStream.close();
        }
    }
}
