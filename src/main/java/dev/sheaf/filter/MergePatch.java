package dev.sheaf.filter;

import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.StringWriter;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** JSON Merge Patch (RFC 7396) on compact JSON. Libraries work on trees of numbers, and would respell {@code 1.50}. */
final class MergePatch {
    private sealed interface Value {}

    private record Members(Map<String, Value> byName) implements Value {}

    /** Anything but an object, as written. A patch never looks inside it. */
    private record Verbatim(String json) implements Value {}

    private static final Value NULL = new Verbatim("null");

    private MergePatch() {}

    static byte[] apply(byte[] target, byte[] patch) {
        var bytes = new ByteArrayOutputStream(target.length);
        try (JsonGenerator out = JsonText.FACTORY.createGenerator(bytes)) {
            write(merge(parse(target), parse(patch)), out);
        } catch (IOException e) {
            throw JsonText.malformed(e);
        }
        return bytes.toByteArray();
    }

    private static Value merge(@Nullable Value target, Value patch) {
        if (!(patch instanceof Members changes)) {
            return patch;
        }
        Members merged = target instanceof Members members ? members : new Members(new LinkedHashMap<>());
        changes.byName.forEach((name, change) ->
                merged.byName.compute(name, (_, old) -> change.equals(NULL) ? null : merge(old, change)));
        return merged;
    }

    private static Value parse(byte[] json) throws IOException {
        try (JsonParser parser = JsonText.FACTORY.createParser(json)) {
            MetadataFields.requireObject(parser.nextToken());
            return read(parser);
        }
    }

    private static Value read(JsonParser parser) throws IOException {
        if (parser.currentToken() != JsonToken.START_OBJECT) {
            var text = new StringWriter();
            try (JsonGenerator out = JsonText.FACTORY.createGenerator(text)) {
                JsonText.copyValue(parser, out);
            }
            return new Verbatim(text.toString());
        }
        MetadataFields.requireShallow(parser);
        var members = new LinkedHashMap<String, Value>();
        for (String name = parser.nextFieldName(); name != null; name = parser.nextFieldName()) {
            parser.nextToken();
            if (members.put(name, read(parser)) != null) {
                throw MetadataFields.repeated(name);
            }
        }
        return new Members(members);
    }

    private static void write(Value value, JsonGenerator out) throws IOException {
        switch (value) {
            case Verbatim(String json) -> out.writeRawValue(json);
            case Members(Map<String, Value> byName) -> {
                out.writeStartObject();
                for (Map.Entry<String, Value> member : byName.entrySet()) {
                    out.writeFieldName(member.getKey());
                    write(member.getValue(), out);
                }
                out.writeEndObject();
            }
        }
    }
}
