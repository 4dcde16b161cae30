package dev.sheaf.cli.formats.json;

import com.fasterxml.jackson.core.JsonProcessingException;
import dev.sheaf.cli.formats.Json;
import dev.sheaf.cli.formats.Lines;
import dev.sheaf.cli.formats.ReadOptions;
import dev.sheaf.cli.formats.Row;
import dev.sheaf.cli.formats.RowReader;
import java.io.IOException;
import java.io.Reader;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** Parses each line by itself, so that a broken line spoils no other. */
public final class JsonLinesReader implements RowReader {
    private final Lines lines;
    private final ReadOptions options;
    private final Queue<Row> rowsOfLine = new ArrayDeque<>();
    private final AtomicLong rowNumbers = new AtomicLong();

    public JsonLinesReader(Reader text, ReadOptions options) {
        lines = new Lines(text);
        this.options = options;
    }

    @Override
    public @Nullable Row next() throws IOException {
        while (rowsOfLine.isEmpty()) {
            String line = lines.next();
            if (line == null) {
                return null;
            }
            parse(line.stripTrailing(), "line " + lines.number());
        }
        return rowsOfLine.remove();
    }

    private void parse(String line, String place) throws IOException {
        long firstNumber = rowNumbers.get();
        try (var parser = Json.parser(line.endsWith(",") ? line.substring(0, line.length() - 1) : line)) {
            var reader = new JsonReader(parser, options, rowNumbers, place);
            for (Row row = reader.next(); row != null; row = reader.next()) {
                rowsOfLine.add(row);
            }
        } catch (JsonProcessingException e) {
            rowsOfLine.clear();
            rowsOfLine.add(new Row.Bad(place, Json.explain(e)));
            rowNumbers.set(firstNumber + 1);
        }
    }
}
