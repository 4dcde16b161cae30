package dev.sheaf.filter;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import dev.sheaf.error.Quote;
import dev.sheaf.error.SheafException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;

/** A vector's metadata, kept as compact JSON so that it comes back with the order and numbers it was written with. */
public final class Metadata {
    public static final Metadata EMPTY = new Metadata("{}".getBytes(UTF_8));

    /**
     * One field.
     *
     * @param values the value, or the elements of an array
     * @param valueBytes UTF-8 bytes of the values alone, with no quotes, escapes or separators
     */
    public record Field(String name, List<Scalar> values, boolean isArray, int valueBytes) {}

    private final byte[] json;

    private Metadata(byte[] json) {
        this.json = json;
    }

    /** Reads JSON text. Its shape is checked by {@link #fields}. Messages continue a sentence about the metadata. */
    public static Metadata parse(byte[] json) {
        return new Metadata(JsonText.compact(json));
    }

    public static Metadata parse(String json) {
        return parse(json.getBytes(UTF_8));
    }

    /** Wraps bytes that {@link #json} once returned. */
    public static Metadata stored(byte[] json) {
        return new Metadata(json);
    }

    /** The compact UTF-8 JSON object. The array is shared: do not change it. */
    public byte[] json() {
        return json;
    }

    /** Returns the fields in written order, refusing anything but a flat object of scalars and arrays of them. */
    public List<Field> fields() {
        try (JsonParser parser = JsonText.FACTORY.createParser(json)) {
            if (parser.nextToken() != JsonToken.START_OBJECT) {
                throw SheafException.invalid(
                        "it is " + JsonText.describe(parser.currentToken()) + ". Send an object of named fields.");
            }
            var fields = new ArrayList<Field>();
            var names = new HashSet<String>();
            for (String name = parser.nextFieldName(); name != null; name = parser.nextFieldName()) {
                if (!names.add(name)) {
                    throw SheafException.invalid(
                            "the field " + Quote.text(name) + " appears twice. Use an array for several values.");
                }
                fields.add(readField(name, parser));
            }
            return fields;
        } catch (IOException e) {
            throw JsonText.malformed(e);
        }
    }

    private static Field readField(String name, JsonParser parser) throws IOException {
        boolean isArray = parser.nextToken() == JsonToken.START_ARRAY;
        var values = new ArrayList<Scalar>(1);
        int valueBytes = 0;
        while (isArray ? parser.nextToken() != JsonToken.END_ARRAY : values.isEmpty()) {
            Scalar value = Scalar.read(parser);
            if (value == null) {
                throw SheafException.invalid("the field " + Quote.text(name) + " holds "
                        + JsonText.describe(parser.currentToken()) + (isArray ? " inside an array" : "")
                        + ". A field holds a string, a number, a boolean or an array of those:"
                        + " leave it out, flatten it, or send it as a string.");
            }
            values.add(value);
            valueBytes += value instanceof Scalar.Text(String text) ? Utf8.length(text) : parser.getTextLength();
        }
        return new Field(name, values, isArray, valueBytes);
    }

    @Override
    public boolean equals(Object other) {
        return other instanceof Metadata metadata && Arrays.equals(json, metadata.json);
    }

    @Override
    public int hashCode() {
        return Arrays.hashCode(json);
    }

    @Override
    public String toString() {
        return new String(json, UTF_8);
    }
}
