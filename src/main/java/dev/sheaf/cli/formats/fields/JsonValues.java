package dev.sheaf.cli.formats.fields;

import com.fasterxml.jackson.core.JsonParseException;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.io.JsonEOFException;
import dev.sheaf.cli.formats.BadFileException;
import dev.sheaf.cli.formats.Json;
import dev.sheaf.cli.formats.Lines;
import dev.sheaf.error.Quote;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.Map;

/** Reads the values of one row from JSON, within a row's bounds. */
public final class JsonValues {
    private final JsonParser parser;
    private int values;
    private long characters;

    private JsonValues(JsonParser parser) {
        this.parser = parser;
    }

    /** Reads the value that starts at the parser's current token, and leaves the parser on its last token. */
    public static Value read(JsonParser parser) throws IOException {
        return new JsonValues(parser).value();
    }

    /** Reads from an array's first element to its end. */
    public static Value.Items readItems(JsonParser parser) throws IOException {
        return new JsonValues(parser).items();
    }

    /** Reads a text that is exactly one JSON value. */
    public static Value parse(String json) throws IOException {
        try (JsonParser parser = Json.parser(json)) {
            if (parser.nextToken() == null) {
                throw new JsonEOFException(parser, null, "no value");
            }
            Value value = read(parser);
            if (parser.nextToken() != null) {
                throw new JsonParseException(parser, "more text follows the first value");
            }
            return value;
        }
    }

    /** Adds a field, and marks a name that comes twice. */
    public static void put(Map<String, Value> fields, String name, Value value) {
        fields.merge(name, value, (_, _) -> new Value.Unusable("appears twice"));
    }

    private Value value() throws IOException {
        if (++values > Value.MOST_IN_A_ROW || characters > Lines.MOST_CHARACTERS) {
            throw new BadFileException(
                    "line " + parser.currentLocation().getLineNr(),
                    "one row holds more than " + Quote.number(Value.MOST_IN_A_ROW) + " values or "
                            + Quote.number(Lines.MOST_CHARACTERS) + " characters. Write an array of rows, each with"
                            + " its own key and vector, or read one large document with --format json.");
        }
        return switch (parser.currentToken()) {
            case START_OBJECT -> fields();
            case START_ARRAY -> {
                parser.nextToken();
                yield items();
            }
            case VALUE_STRING -> new Value.Text(counted(parser.getText()));
            case VALUE_TRUE, VALUE_FALSE -> new Value.Bool(parser.getBooleanValue());
            case VALUE_NUMBER_INT, VALUE_NUMBER_FLOAT -> number(counted(parser.getText()));
            default -> Value.Missing.NULL;
        };
    }

    private static Value number(String digits) {
        return Character.isDigit(digits.charAt(digits.length() - 1))
                ? new Value.Numeral(digits)
                : Value.of(digits.equals("NaN") ? Double.NaN : (digits.startsWith("-") ? -1 : 1) / 0.0);
    }

    private Value.Items items() throws IOException {
        var items = new ArrayList<Value>();
        for (; parser.currentToken() != JsonToken.END_ARRAY; parser.nextToken()) {
            items.add(value());
        }
        return new Value.Items(items);
    }

    private Value fields() throws IOException {
        var fields = new LinkedHashMap<String, Value>();
        for (String name = parser.nextFieldName(); name != null; name = parser.nextFieldName()) {
            parser.nextToken();
            put(fields, counted(name), value());
        }
        return new Value.Fields(fields);
    }

    private String counted(String text) {
        characters += text.length();
        return text;
    }
}
