package dev.sheaf.cli.formats.json;

import dev.sheaf.cli.formats.BadValueException;
import dev.sheaf.cli.formats.ReadOptions;
import dev.sheaf.cli.formats.Row;
import dev.sheaf.cli.formats.RowReader;
import dev.sheaf.cli.formats.fields.FieldPath;
import dev.sheaf.cli.formats.fields.RowMapper;
import dev.sheaf.cli.formats.fields.Value;
import dev.sheaf.error.Quote;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads the replies of OpenAI's embeddings endpoint, and the lines of its batches' output. Neither holds the text. */
record OpenAiReplies(JsonRows rows) {

    static boolean isEmbedding(Map<String, Value> fields) {
        return new Value.Text("embedding").equals(fields.get("object")) && fields.get("index") instanceof Value.Numeral;
    }

    /** Returns null if the object is neither a reply nor a line of a batch. */
    @Nullable
    RowReader read(String place, Map<String, Value> fields) {
        if (fields.containsKey("custom_id")
                && fields.containsKey("response")
                && (FieldPath.find(fields, "response.body") != null || fields.get("error") instanceof Value.Fields)) {
            return batchLine(place, fields);
        }
        return fields.get("data") instanceof Value.Items(var data) && isReply(fields) ? reply(place, data) : null;
    }

    /** Services that copy the endpoint often leave out "object". */
    private boolean isReply(Map<String, Value> fields) {
        return !fields.containsKey("schema")
                && !rows.mapper().hasVector(fields)
                && FieldPath.find(fields, "data.0") instanceof Value.Fields(var first)
                && first.containsKey("embedding")
                && first.get("index") instanceof Value.Numeral
                && (rows.mapper().options().keyField() != null || !rows.mapper().hasKey(first));
    }

    /** Keys are the inputs' positions, and go on counting when one file holds several replies. */
    private RowReader reply(String place, List<Value> data) {
        long first = rows.mapper().rowNumber();
        return JsonRows.of(
                place,
                data.size(),
                data.iterator(),
                (at, item) -> item instanceof Value.Fields(var fields)
                        ? embedding(at, fields, first)
                        : rows.row(at, item, null));
    }

    Row embedding(String place, Map<String, Value> fields, long firstNumber) {
        Map<String, Value> rest = JsonRows.without(fields, "object");
        if (rows.mapper().options().keyField() != null) {
            return rows.mapper().map(place, rest, null);
        }
        String index = index(rest.remove("index"));
        return rows.mapper()
                .map(place, rest, index == null ? null : Long.toString(firstNumber + Long.parseLong(index)));
    }

    private static @Nullable String index(@Nullable Value value) {
        return value instanceof Value.Numeral(String digits) && digits.matches("\\d{1,9}") ? digits : null;
    }

    /** The key is the request's custom_id, with "#" and the input's position if the request had several. */
    private RowReader batchLine(String place, Map<String, Value> line) {
        ReadOptions options = rows.mapper().options();
        String keyField = Objects.requireNonNullElse(options.keyField(), "custom_id");
        try {
            String key = RowMapper.keyText(
                    keyField, Objects.requireNonNullElse(FieldPath.find(line, keyField), Value.Missing.NULL));
            if (!(FieldPath.find(line, "response.body.data") instanceof Value.Items(var data)) || data.isEmpty()) {
                throw failure(key, line);
            }
            Value named = options.vectorField() == null ? null : FieldPath.find(line, options.vectorField());
            if (named != null) {
                return JsonRows.one(rows.vector(place, named, key));
            }
            return JsonRows.of(
                    place, data.size(), data.iterator(), (at, item) -> input(at, item, key, data.size() > 1));
        } catch (BadValueException e) {
            return JsonRows.one(rows.mapper().bad(place, e));
        }
    }

    private Row input(String place, Value item, String key, boolean several) {
        Map<String, Value> fields = item instanceof Value.Fields(var found) ? found : Map.of();
        Value vector = Objects.requireNonNullElse(fields.get("embedding"), Value.Missing.NULL);
        return rows.vector(place, vector, several ? key + "#" + index(fields.get("index")) : key);
    }

    private static BadValueException failure(String key, Map<String, Value> line) {
        String reason = Stream.of("error.message", "response.body.error.message")
                .map(path -> FieldPath.find(line, path) instanceof Value.Text(String text) ? text : "")
                .filter(text -> !text.isEmpty())
                .map(text -> ": " + Quote.text(text))
                .findFirst()
                .orElse("");
        return new BadValueException(
                "the request " + Quote.text(key) + " has no embedding" + reason + ". Embed that input again.");
    }
}
