package dev.sheaf.api.body;

import com.fasterxml.jackson.core.JsonLocation;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonStreamContext;
import com.fasterxml.jackson.core.JsonToken;
import dev.sheaf.catalog.Limits;
import dev.sheaf.error.Problem;
import dev.sheaf.error.Quote;
import dev.sheaf.error.SheafException;
import dev.sheaf.filter.FilterLimits;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Reads a body into a small tree for the schema validator. The bulk goes past the tree: a {@code float32} array becomes
 * {@link Floats}, and a filter or a vector's metadata becomes {@link Verbatim}. A field that is null is left out.
 */
final class BodyParser {
    /** Each level of a filter is an object and an array. */
    static final int DEEPEST = 2 * FilterLimits.DEEPEST + 8;

    private static final int VALUES_PER_ITEM = 8;
    private static final int SPARE_VALUES = 10_000;

    /** Numbers that the validator need not walk. It sees one element, or none if there are none. */
    static final class Floats extends JsonArray {
        final float[] values;

        Floats(float[] values) {
            super(values.length == 0 ? List.of() : List.of(0));
            this.values = values;
        }
    }

    /** An object that is parsed later from its own text, so that its numbers stay exact. The validator sees it empty. */
    static final class Verbatim extends JsonObject {
        private final byte[] json;
        private final int offset;
        private final int length;

        Verbatim(byte[] json, int offset, int length) {
            this.json = json;
            this.offset = offset;
            this.length = length;
        }

        byte[] text() {
            return Arrays.copyOfRange(json, offset, offset + length);
        }
    }

    private final byte[] json;
    private final BodyTokens parser;
    private final long mostValues;
    private long values;

    private BodyParser(byte[] json, BodyTokens parser, Limits limits) {
        this.json = json;
        this.parser = parser;
        long items = Math.max(limits.vectorsPerPut(), Math.max(limits.keysPerGet(), limits.keysPerDelete()));
        this.mostValues = SPARE_VALUES + VALUES_PER_ITEM * items;
    }

    static JsonObject parse(byte[] body, Limits limits) {
        byte[] json = withoutByteOrderMark(body);
        try (BodyTokens parser = BodyTokens.over(json)) {
            return new BodyParser(json, parser, limits).root();
        } catch (JsonProcessingException e) {
            JsonLocation at = e.getLocation();
            String where = at == null ? "" : " at line " + at.getLineNr() + ", column " + at.getColumnNr();
            // Jackson goes on to name its own switches and internals, which mean nothing to a client.
            String reason =
                    e.getOriginalMessage().split(" \\((start marker|for |not recognized)|: enable |, from `", 2)[0];
            throw malformed(
                    "is not valid JSON" + where + ": " + Quote.text(reason) + ". Correct it and send it again.");
        } catch (IOException e) {
            throw malformed("is not UTF-8. Save it as UTF-8 and send it again.");
        }
    }

    private static byte[] withoutByteOrderMark(byte[] body) {
        if (body.length >= 2 && (body[0] == 0 || body[1] == 0 || (body[0] & 0xfe) == 0xfe)) {
            throw malformed("looks like UTF-16. Save it as UTF-8 and send it again.");
        }
        boolean marked = body.length >= 3 && body[0] == (byte) 0xef && body[1] == (byte) 0xbb && body[2] == (byte) 0xbf;
        return marked ? Arrays.copyOfRange(body, 3, body.length) : body;
    }

    private static SheafException malformed(String finding) {
        return new SheafException(Problem.MALFORMED_JSON, "The request body " + finding);
    }

    private JsonObject root() throws IOException {
        JsonToken first = parser.nextToken();
        if (first == null) {
            return new JsonObject();
        }
        if (first != JsonToken.START_OBJECT) {
            throw malformed("is not a JSON object. Send an object of named fields, in braces.");
        }
        JsonObject root = object();
        if (parser.nextToken() != null) {
            throw malformed("goes on after its closing brace. Send one JSON object.");
        }
        return root;
    }

    private JsonObject object() throws IOException {
        var object = new JsonObject();
        int depth = requireShallow();
        for (String name = parser.nextFieldName(); name != null; name = parser.nextFieldName()) {
            BodyTokens.noteName(name);
            JsonToken token = parser.nextToken();
            if (++values > mostValues) {
                throw tooManyValues();
            }
            Object value;
            if (token == JsonToken.START_ARRAY && name.equals("float32")) {
                value = floats();
            } else if (token == JsonToken.START_OBJECT && name.equals(depth == 1 ? "filter" : "metadata")) {
                value = verbatim();
            } else {
                value = value(token);
            }
            if (value != null && object.getMap().put(name, value) != null) {
                throw malformed("has the field " + Quote.text(name) + " twice. Send it once.");
            }
        }
        return object;
    }

    private JsonArray array() throws IOException {
        var array = new JsonArray();
        requireShallow();
        for (JsonToken token = parser.nextToken(); token != JsonToken.END_ARRAY; token = parser.nextToken()) {
            if (++values > mostValues) {
                throw tooManyValues();
            }
            array.add(value(token));
        }
        return array;
    }

    private @Nullable Object value(JsonToken token) throws IOException {
        return switch (token) {
            case START_OBJECT -> object();
            case START_ARRAY -> array();
            case VALUE_STRING -> parser.getText();
            case VALUE_TRUE, VALUE_FALSE -> parser.getBooleanValue();
            case VALUE_NUMBER_INT, VALUE_NUMBER_FLOAT -> number(token);
            default -> null;
        };
    }

    private Number number(JsonToken token) throws IOException {
        if (token == JsonToken.VALUE_NUMBER_INT && parser.getNumberType() != JsonParser.NumberType.BIG_INTEGER) {
            return parser.getNumberValue();
        }
        double number = parser.getDoubleValue();
        if (!Double.isFinite(number)) {
            throw notFinite();
        }
        return number;
    }

    private Floats floats() throws IOException {
        float[] plain = parser.plainFloats();
        if (plain != null) {
            return new Floats(plain);
        }
        float[] numbers = new float[16];
        int count = 0;
        for (JsonToken token = parser.nextToken(); token != JsonToken.END_ARRAY; token = parser.nextToken()) {
            if (count == numbers.length) {
                if (count >= Limits.MOST_DIMENSIONS) {
                    throw SheafException.invalid(path(parser.getParsingContext().getParent()) + " has more than "
                            + Quote.number(Limits.MOST_DIMENSIONS) + " numbers. Send one vector in each array.");
                }
                numbers = Arrays.copyOf(numbers, Math.min(2 * count, Limits.MOST_DIMENSIONS));
            }
            numbers[count++] = token.isNumeric() ? parser.getFloatValue() : spelledFloat(token);
        }
        return new Floats(Arrays.copyOf(numbers, count));
    }

    /** Java and the AWS SDKs quote the values that JSON has no number for. The catalog refuses them by key. */
    private float spelledFloat(JsonToken token) throws IOException {
        String text = parser.getText();
        if (token == JsonToken.VALUE_STRING && text.matches("NaN|-?Infinity")) {
            return Float.parseFloat(text);
        }
        JsonStreamContext at = parser.getParsingContext();
        String found = token == JsonToken.VALUE_STRING
                ? "the string " + Quote.text(text)
                : token.isStructStart() ? "nested" : text;
        throw SheafException.invalid(path(token.isStructStart() ? at.getParent() : at) + " is " + found
                + ", but must be a number. Send the vector as one flat array of numbers.");
    }

    private Verbatim verbatim() throws IOException {
        int start = parser.position() - 1;
        for (int open = 1; open > 0; ) {
            JsonToken token = parser.nextToken();
            if (token.isStructStart()) {
                open++;
                requireShallow();
            } else if (token.isStructEnd()) {
                open--;
            } else if (token == JsonToken.FIELD_NAME) {
                BodyTokens.noteName(parser.currentName());
            } else if (token == JsonToken.VALUE_NUMBER_FLOAT && parser.isNaN()) {
                throw notFinite();
            }
        }
        return new Verbatim(json, start, parser.position() - start);
    }

    private int requireShallow() {
        int depth = parser.getParsingContext().getNestingDepth();
        if (depth > DEEPEST) {
            throw SheafException.invalid("The request body is nested more than " + DEEPEST + " deep. Flatten it.");
        }
        return depth;
    }

    private SheafException notFinite() throws IOException {
        return SheafException.invalid(path(parser.getParsingContext()) + " is " + Quote.text(parser.getText())
                + ", which is not a finite number. Leave it out, or send it as a string.");
    }

    private SheafException tooManyValues() {
        return SheafException.invalid("The request body has more than " + Quote.number(mostValues)
                + " values besides vector data and metadata, which is far past the limits on a batch."
                + " Split it into several requests.");
    }

    private static String path(JsonStreamContext context) {
        return SchemaMessages.path(context.pathAsPointer().toString());
    }
}
