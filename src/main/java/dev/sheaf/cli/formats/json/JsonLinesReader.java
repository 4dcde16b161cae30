package dev.sheaf.cli.formats.json;

import com.fasterxml.jackson.core.JsonProcessingException;
import dev.sheaf.cli.formats.Json;
import dev.sheaf.cli.formats.Lines;
import dev.sheaf.cli.formats.Row;
import dev.sheaf.cli.formats.RowReader;
import dev.sheaf.cli.formats.fields.RowMapper;
import java.io.IOException;
import java.io.Reader;
import java.util.ArrayDeque;
import java.util.Queue;
import org.jspecify.annotations.Nullable;

/** Parses each line by itself, so that a broken line spoils no other. */
public final class JsonLinesReader implements RowReader {
    private final Lines lines;
    private final RowMapper mapper;
    private final Queue<Row> rowsOfLine = new ArrayDeque<>();

    public JsonLinesReader(Reader text, RowMapper mapper) {
        lines = new Lines(text);
        this.mapper = mapper;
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
        long firstNumber = mapper.rowNumber();
        try (var parser = Json.parser(line.endsWith(",") ? line.substring(0, line.length() - 1) : line);
                var reader = new JsonReader(parser, mapper, place)) {
            for (Row row = reader.next(); row != null; row = reader.next()) {
                rowsOfLine.add(row);
            }
        } catch (JsonProcessingException e) {
            rowsOfLine.clear();
            mapper.rewindTo(firstNumber);
            rowsOfLine.add(mapper.bad(place, Json.explain(e)));
        }
    }
}
