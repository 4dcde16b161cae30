package dev.sheaf.cli.formats.fields;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import dev.sheaf.cli.formats.BadFileException;
import dev.sheaf.cli.formats.BadValueException;
import dev.sheaf.cli.formats.Json;
import dev.sheaf.cli.formats.ReadOptions;
import dev.sheaf.cli.formats.Row;
import dev.sheaf.error.Quote;
import dev.sheaf.segment.VectorRecord;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One JSON object on its way to being a row. Fields other than the key and the vector become metadata. */
public final class JsonRow {
    /** A scalar under a name that keys or vectors go by. What it is depends on the row's other fields. */
    private record Candidate(String name, JsonToken type, String text) {}

    private final ReadOptions options;
    private final RowBuilder builder;
    private final List<Candidate> candidates = new ArrayList<>();
    private float @Nullable [] vector;

    public JsonRow(ReadOptions options) {
        this.options = options;
        builder = new RowBuilder(options);
    }

    /** Reads the API's array of vectors, which starts at the parser's current token. */
    public static List<VectorRecord> readVectors(JsonParser parser) throws IOException {
        var options = new ReadOptions();
        var vectors = new ArrayList<VectorRecord>();
        while (parser.nextToken() == JsonToken.START_OBJECT) {
            try {
                vectors.add(new JsonRow(options).addAll(parser).finish("", 0).vector());
            } catch (BadValueException e) {
                throw new BadFileException("a vector in the server's answer", String.valueOf(e.getMessage()));
            }
        }
        return vectors;
    }

    /** Takes the field whose value starts at the parser's current token. */
    public void add(String name, JsonParser parser) throws IOException, BadValueException {
        JsonToken type = parser.currentToken();
        boolean vectorName = ReadOptions.contains(options.vectorNames(), name);
        if (type == JsonToken.VALUE_NULL || ReadOptions.contains(options.ignoredFields(), name)) {
            parser.skipChildren();
        } else if (vectorName && type.isStructStart()) {
            if (vector != null) {
                throw new BadValueException(Quote.text(name) + " is the second field that could be the vector."
                        + " Name the right one with --vector-field.");
            }
            vector = readVector(parser);
        } else if (type.isScalarValue() && (vectorName || ReadOptions.contains(options.keyNames(), name))) {
            if (candidates.stream().anyMatch(other -> other.name().equals(name))) {
                throw new BadValueException("the field " + Quote.text(name) + " appears twice. Keep one.");
            }
            candidates.add(new Candidate(name, type, parser.getText()));
        } else if (name.equalsIgnoreCase("metadata")) {
            builder.addFields(parser);
        } else {
            builder.addField(name, Json.copy(parser));
        }
    }

    /** Takes every field of the object that starts at the parser's current token. */
    public JsonRow addAll(JsonParser parser) throws IOException, BadValueException {
        for (String name = parser.nextFieldName(); name != null; name = parser.nextFieldName()) {
            parser.nextToken();
            add(name, parser);
        }
        return this;
    }

    /** Supplies the vector of a row whose numbers are kept elsewhere. */
    public void setVector(float[] values) {
        vector = values;
    }

    public Row.Good finish(String place, long rowNumber) throws BadValueException {
        float[] values = vector != null ? vector : vectorFromText();
        String key = options.numberRows() ? Long.toString(rowNumber) : key();
        for (Candidate other : candidates) {
            builder.addField(
                    other.name(), other.type() == JsonToken.VALUE_STRING ? Json.quote(other.text()) : other.text());
        }
        return builder.build(place, key, values);
    }

    private float[] vectorFromText() throws BadValueException {
        Candidate found = take(options.vectorNames());
        if (found == null) {
            throw new BadValueException("there is no vector under " + String.join(", ", options.vectorNames())
                    + ". Add one, or name its field with --vector-field.");
        }
        return VectorText.parse(found.text());
    }

    private String key() throws BadValueException {
        Candidate found = take(options.keyNames());
        if (found == null) {
            throw new BadValueException("there is no key under " + String.join(" or ", options.keyNames())
                    + ". Add one, name its field with --key-field, or use --number-rows.");
        }
        if (found.type() != JsonToken.VALUE_STRING && found.type() != JsonToken.VALUE_NUMBER_INT) {
            throw new BadValueException(
                    "the key " + Quote.text(found.text()) + " is neither text nor a whole number. Put it in quotes.");
        }
        return found.text();
    }

    private @Nullable Candidate take(List<String> names) {
        for (String name : names) {
            for (int i = 0; i < candidates.size(); i++) {
                if (candidates.get(i).name().equalsIgnoreCase(name)) {
                    return candidates.remove(i);
                }
            }
        }
        return null;
    }

    private static float[] readVector(JsonParser parser) throws IOException, BadValueException {
        if (parser.currentToken() == JsonToken.START_ARRAY) {
            parser.nextToken();
            return readNumbers(parser);
        }
        if ("float32".equalsIgnoreCase(parser.nextFieldName()) && parser.nextToken() == JsonToken.START_ARRAY) {
            parser.nextToken();
            float[] values = readNumbers(parser);
            if (parser.nextToken() == JsonToken.END_OBJECT) {
                return values;
            }
        }
        throw new BadValueException("the vector is neither [0.1, 0.2] nor {\"float32\": [0.1, 0.2]}. Write it so.");
    }

    /** Reads from an array's first element to its end. */
    public static float[] readNumbers(JsonParser parser) throws IOException, BadValueException {
        var values = new float[256];
        int count = 0;
        for (; parser.currentToken() != JsonToken.END_ARRAY; parser.nextToken()) {
            VectorText.checkLength(count + 1);
            if (count == values.length) {
                values = Arrays.copyOf(values, count * 2);
            }
            values[count] = VectorText.number(parser.getText(), count);
            count++;
        }
        VectorText.checkLength(count);
        return Arrays.copyOf(values, count);
    }
}
