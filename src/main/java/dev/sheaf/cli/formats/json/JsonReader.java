package dev.sheaf.cli.formats.json;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import dev.sheaf.cli.formats.BadFileException;
import dev.sheaf.cli.formats.BadValueException;
import dev.sheaf.cli.formats.Json;
import dev.sheaf.cli.formats.ReadOptions;
import dev.sheaf.cli.formats.Row;
import dev.sheaf.cli.formats.RowReader;
import dev.sheaf.cli.formats.fields.JsonRow;
import dev.sheaf.cli.formats.fields.RowBuilder;
import dev.sheaf.error.Quote;
import java.io.IOException;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Reads rows from JSON: an array of them, one after another, or an object that lists them under "vectors", as the API's
 * requests and responses do. A row is an object, or a bare array of numbers, which takes its row number as key.
 */
public final class JsonReader implements RowReader {
    private final JsonParser parser;
    private final ReadOptions options;
    private final AtomicLong rowNumbers;
    private final @Nullable String fixedPlace;

    /** @param fixedPlace names every row, when the parser reads only a part of the file */
    public JsonReader(JsonParser parser, ReadOptions options, AtomicLong rowNumbers, @Nullable String fixedPlace) {
        this.parser = parser;
        this.options = options;
        this.rowNumbers = rowNumbers;
        this.fixedPlace = fixedPlace;
    }

    @Override
    public @Nullable Row next() throws IOException {
        try {
            for (JsonToken token = parser.nextToken(); token != null; token = parser.nextToken()) {
                if (token == JsonToken.FIELD_NAME) {
                    skipWrapperField();
                } else if (!token.isStructEnd()) {
                    Row row = readValue();
                    if (row != null) {
                        return row;
                    }
                }
            }
            return null;
        } catch (JsonProcessingException e) {
            if (fixedPlace != null) {
                throw e;
            }
            throw new BadFileException("line " + parser.currentLocation().getLineNr(), Json.explain(e));
        }
    }

    private void skipWrapperField() throws IOException {
        parser.nextToken();
        parser.skipChildren();
    }

    /** Returns null when the value is a list of rows; the parser is then just before the first of them. */
    private @Nullable Row readValue() throws IOException {
        JsonToken token = parser.currentToken();
        int outerDepth = depth() - (token.isStructStart() ? 1 : 0);
        String place = place();
        try {
            return switch (token) {
                case START_OBJECT -> readObject(place, outerDepth == 0);
                case START_ARRAY -> readArray(place, outerDepth == 0);
                default ->
                    throw new BadValueException(Quote.text(parser.getText()) + " is not a row. Write each like"
                            + " {\"key\": \"a\", \"data\": {\"float32\": [0.1, 0.2]}}.");
            };
        } catch (BadValueException e) {
            while (depth() > outerDepth) {
                parser.nextToken();
            }
            return e.at(place);
        }
    }

    private @Nullable Row readObject(String place, boolean outermost) throws IOException, BadValueException {
        var row = new JsonRow(options);
        try {
            for (String name = parser.nextFieldName(); name != null; name = parser.nextFieldName()) {
                JsonToken value = parser.nextToken();
                if (outermost && value == JsonToken.START_ARRAY && listsRows(name)) {
                    return null;
                }
                row.add(name, parser);
            }
        } catch (BadValueException e) {
            // A bad row uses up its number too, so that mending it renumbers no other.
            rowNumbers.getAndIncrement();
            throw e;
        }
        return row.finish(place, rowNumbers.getAndIncrement());
    }

    private boolean listsRows(String name) {
        return name.equalsIgnoreCase("vectors") && !ReadOptions.contains(options.vectorNames(), name);
    }

    private @Nullable Row readArray(String place, boolean outermost) throws IOException, BadValueException {
        JsonToken first = parser.nextToken();
        if (outermost && !first.isNumeric()) {
            return first == JsonToken.END_ARRAY ? null : readValue();
        }
        String key = Long.toString(rowNumbers.getAndIncrement());
        return new RowBuilder(options).build(place, key, JsonRow.readNumbers(parser));
    }

    private int depth() {
        return parser.getParsingContext().getNestingDepth();
    }

    private String place() {
        if (fixedPlace != null) {
            return fixedPlace;
        }
        var start = parser.currentTokenLocation();
        // A document with no line breaks needs the column too.
        return "line " + start.getLineNr() + (start.getColumnNr() > 20 ? ", column " + start.getColumnNr() : "");
    }
}
