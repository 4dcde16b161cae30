package dev.sheaf.cli.formats.json;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import dev.sheaf.cli.formats.BadFileException;
import dev.sheaf.cli.formats.Json;
import dev.sheaf.cli.formats.ReadOptions;
import dev.sheaf.cli.formats.Row;
import dev.sheaf.cli.formats.RowReader;
import dev.sheaf.cli.formats.fields.JsonValues;
import dev.sheaf.cli.formats.fields.RowMapper;
import dev.sheaf.cli.formats.fields.Value;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.LinkedHashMap;
import java.util.OptionalDouble;
import org.jspecify.annotations.Nullable;

/**
 * Reads rows from JSON: an array of them, one after another, or an object that holds them. The API's own "vectors" are
 * streamed; any other object is gathered, and {@link Layouts} then finds its rows.
 */
public final class JsonReader implements RowReader {
    private final JsonParser parser;
    private final JsonRows rows;
    private final @Nullable String fixedPlace;
    private @Nullable LargeObject document;
    private boolean rowsAreNested;
    private RowReader rowsOfDocument = () -> null;

    /** @param fixedPlace names every row, when the parser reads only one line of the file */
    public JsonReader(JsonParser parser, RowMapper mapper, @Nullable String fixedPlace) {
        this.parser = parser;
        rows = new JsonRows(mapper);
        this.fixedPlace = fixedPlace;
    }

    @Override
    public @Nullable Row next() throws IOException {
        try {
            Row row = rowsOfDocument.next();
            while (row == null && parser.nextToken() != null) {
                if (parser.currentToken() == JsonToken.FIELD_NAME) {
                    parser.nextToken();
                    parser.skipChildren(); // What follows the API's list of vectors.
                } else if (!parser.currentToken().isStructEnd()) {
                    row = readValue();
                }
            }
            return row;
        } catch (UncheckedIOException e) {
            throw e.getCause();
        } catch (JsonProcessingException e) {
            if (fixedPlace != null) {
                throw e;
            }
            throw new BadFileException("line " + parser.currentLocation().getLineNr(), Json.explain(e));
        }
    }

    /** Returns null when the value holds no row. */
    private @Nullable Row readValue() throws IOException {
        String place = place();
        JsonToken token = parser.currentToken();
        int depth = parser.getParsingContext().getNestingDepth();
        // Qdrant's client answers a scroll with a pair: the points, and where to go on.
        if (token == JsonToken.START_ARRAY
                && depth == 2
                && rows.mapper().options().columns().isEmpty()) {
            rowsAreNested = parser.nextToken() == JsonToken.START_OBJECT;
            return rowsAreNested ? readValue() : rows.row(place, JsonValues.readItems(parser), null);
        }
        if (token.isScalarValue() && depth == 1 && rowsAreNested) {
            return null;
        }
        if (!token.isStructStart() || depth > 1) {
            Value value = JsonValues.read(parser);
            RowReader replies =
                    value instanceof Value.Fields(var fields) ? new OpenAiReplies(rows).read(place, fields) : null;
            if (replies == null) {
                return rows.row(place, value, null);
            }
            rowsOfDocument = replies;
            return replies.next();
        }
        if (token == JsonToken.START_OBJECT) {
            return readOutermostObject(place);
        }
        JsonToken first = parser.nextToken();
        if (first.isNumeric() || (first == JsonToken.VALUE_STRING && fixedPlace != null)) {
            return rows.row(place, JsonValues.readItems(parser), null);
        }
        return first == JsonToken.END_ARRAY ? null : readValue();
    }

    private @Nullable Row readOutermostObject(String place) throws IOException {
        close();
        var gathered = new LargeObject(parser);
        document = gathered;
        var fields = new LinkedHashMap<String, Value>();
        for (String name = parser.nextFieldName(); name != null; name = parser.nextFieldName()) {
            boolean mayListRows = name.equalsIgnoreCase("vectors")
                    && !ReadOptions.contains(rows.mapper().options().vectorNames(), name);
            if (fixedPlace != null && !mayListRows) {
                parser.nextToken();
                JsonValues.put(fields, name, JsonValues.read(parser)); // A line is bounded, so it fits in memory.
                continue;
            }
            JsonToken start = LargeObject.enter(parser);
            if (mayListRows && start == JsonToken.START_ARRAY && parser.currentToken() == JsonToken.START_OBJECT) {
                return readValue();
            }
            JsonValues.put(fields, name, gathered.member(name, start));
        }
        rowsOfDocument = new Layouts(rows).read(place, fields);
        return rowsOfDocument.next();
    }

    private String place() {
        if (fixedPlace != null) {
            return fixedPlace;
        }
        var start = parser.currentTokenLocation();
        // A document with no line breaks needs the column too.
        return "line " + start.getLineNr() + (start.getColumnNr() > 20 ? ", column " + start.getColumnNr() : "");
    }

    /** Once a large document has been gathered, the share of its bytes says nothing more. */
    @Override
    public OptionalDouble fractionRead() {
        return document != null && document.isSpilled() ? rowsOfDocument.fractionRead() : OptionalDouble.empty();
    }

    @Override
    public void close() throws IOException {
        if (document != null) {
            document.close();
        }
    }
}
