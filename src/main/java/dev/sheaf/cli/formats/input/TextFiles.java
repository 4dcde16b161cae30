package dev.sheaf.cli.formats.input;

import dev.sheaf.cli.formats.FileFormat;
import dev.sheaf.cli.formats.Json;
import dev.sheaf.cli.formats.Lines;
import dev.sheaf.cli.formats.ReadOptions;
import dev.sheaf.cli.formats.RowReader;
import dev.sheaf.cli.formats.TextInput;
import dev.sheaf.cli.formats.csv.CsvHeader;
import dev.sheaf.cli.formats.csv.CsvTableReader;
import dev.sheaf.cli.formats.fields.RowMapper;
import dev.sheaf.cli.formats.json.JsonLinesReader;
import dev.sheaf.cli.formats.json.JsonReader;
import dev.sheaf.cli.formats.matrix.BareLayout;
import dev.sheaf.cli.formats.matrix.BareRowsReader;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.Reader;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Chooses the reader for a text by its first lines. */
final class TextFiles {
    private static final int START_CHARACTERS = 1 << 20;

    /** A first line that is a row by itself: not an array of rows, a wrapper, or the top of an indented object. */
    private static final Pattern ROW_ON_A_LINE =
            Pattern.compile("\\s*(?://.*\\R\\s*)*+(?:\\{\\h*\"(?!vectors\"|indexName\")|\\[\\h*[-\\d\"]|[^\\[{])");

    private static final Pattern STARTS_AS_JSON = Pattern.compile("\\s*(?:\\{|\\[\\s*[\\[{\\]\\-\\d\"])");

    private TextFiles() {}

    static RowReader open(InputStream in, @Nullable FileFormat format, RowMapper mapper) throws IOException {
        ReadOptions options = mapper.options();
        Reader text = new BufferedReader(TextInput.of(in, options), 1 << 16);
        String opening = Lines.peek(text, 1 << 10);
        if (opening.isBlank() && opening.length() < 1 << 10) {
            return () -> null;
        }
        if (format == FileFormat.CSV
                || (format == null && !STARTS_AS_JSON.matcher(opening).lookingAt())) {
            return openTable(text, mapper);
        }
        options.refuseKeysFile();
        if (format != FileFormat.JSON
                && ROW_ON_A_LINE.matcher(opening).lookingAt()
                && (format == FileFormat.JSONL || firstLineEnds(text))) {
            return new JsonLinesReader(text, mapper);
        }
        return new JsonReader(Json.FACTORY.createParser(text), mapper, null);
    }

    /** A whole document often stands on one line, and may be too long to be read as a line. */
    private static boolean firstLineEnds(Reader text) throws IOException {
        for (int length = 1 << 10; length <= START_CHARACTERS; length <<= 2) {
            String start = Lines.peek(text, length);
            if (start.length() < length || start.strip().lines().limit(2).count() > 1) {
                return true;
            }
        }
        return false;
    }

    private static RowReader openTable(Reader text, RowMapper mapper) throws IOException {
        ReadOptions options = mapper.options();
        String start = Lines.peek(text, START_CHARACTERS);
        BareLayout bare = BareLayout.of(start, options);
        CsvHeader header = bare != null && !bare.keyed() ? null : CsvHeader.find(start, options);
        if (header != null) {
            options.refuseKeysFile();
            return new CsvTableReader(text, header, mapper);
        }
        if (bare == null) {
            throw CsvHeader.notFound(start, options);
        }
        return new BareRowsReader(text, start, bare, mapper);
    }
}
