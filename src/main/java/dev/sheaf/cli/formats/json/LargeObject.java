package dev.sheaf.cli.formats.json;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonStreamContext;
import com.fasterxml.jackson.core.JsonToken;
import dev.sheaf.cli.formats.BadFileException;
import dev.sheaf.cli.formats.Json;
import dev.sheaf.cli.formats.ScratchFile;
import dev.sheaf.cli.formats.fields.JsonValues;
import dev.sheaf.cli.formats.fields.Value;
import dev.sheaf.error.Quote;
import java.io.ByteArrayOutputStream;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.util.LinkedHashMap;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Gathers the outermost object of a document, whose layout is not known until all of it has been seen. Its lists and
 * objects move to a temporary file once they are large, and are read from there each time that they are walked. So the
 * columns of a table can be read side by side in little memory.
 */
final class LargeObject implements Closeable {
    private static final int MOST_HELD_BYTES = 2 << 20;
    private static final int MOST_MEMBERS = 5_000_000;
    private static final int MOST_NAME_AND_SCALAR_CHARACTERS = 200_000_000;

    /** Objects that services put around their lists of rows, and the names that those start with. */
    private static final Set<String> ENVELOPES = Set.of("result", "batch", "response", "body");

    private static final Set<String> ENVELOPE_STARTS = Set.of(
            "points",
            "next_page_offset",
            "ids",
            "vectors",
            "payloads",
            "status_code",
            "request_id",
            "body",
            "object",
            "data",
            "model");

    private final JsonParser parser;
    private @Nullable ScratchFile scratch;
    private int heldBytes;
    private int members;
    private long characters;

    LargeObject(JsonParser parser) {
        this.parser = parser;
    }

    /**
     * Reads a member's value.
     *
     * @param start the value's first token. The parser is there for a scalar, and one token further for the others
     */
    Value member(String name, JsonToken start) throws IOException {
        characters += name.length() + (start.isScalarValue() ? parser.getTextLength() : 0);
        if (++members > MOST_MEMBERS || characters > MOST_NAME_AND_SCALAR_CHARACTERS) {
            throw new BadFileException("its outermost object has more than " + Quote.number(MOST_MEMBERS)
                    + " members, or too much text in them. Write one row to a line, in pandas with"
                    + " to_json(orient='records', lines=True).");
        }
        if (start.isScalarValue()) {
            return JsonValues.read(parser);
        }
        boolean envelope = parser.currentToken() == JsonToken.FIELD_NAME
                && ENVELOPES.contains(name)
                && ENVELOPE_STARTS.contains(parser.currentName());
        return envelope ? envelope() : container(start == JsonToken.START_ARRAY);
    }

    private Value envelope() throws IOException {
        var fields = new LinkedHashMap<String, Value>();
        for (; parser.currentToken() != JsonToken.END_OBJECT; parser.nextToken()) {
            String name = parser.currentName();
            JsonValues.put(fields, name, member(name, enter(parser)));
        }
        return new Value.Fields(fields);
    }

    /** Moves from a field's name to where {@link #member} expects the parser, and returns the value's first token. */
    static JsonToken enter(JsonParser parser) throws IOException {
        JsonToken start = parser.nextToken();
        if (start.isStructStart()) {
            parser.nextToken();
        }
        return start;
    }

    private Value container(boolean isArray) throws IOException {
        var text = new ByteArrayOutputStream();
        long start = scratch == null ? 0 : scratch.channel().position();
        boolean spilled = false;
        int size;
        try (JsonGenerator out = Json.FACTORY.createGenerator(text)) {
            if (isArray) {
                out.writeStartArray();
            } else {
                out.writeStartObject();
            }
            for (JsonStreamContext own = out.getOutputContext(); ; parser.nextToken()) {
                size = own.getEntryCount();
                Json.copyToken(parser, out);
                if (out.getOutputContext().inRoot()) {
                    break;
                }
                if (text.size() > MOST_HELD_BYTES) {
                    spill(text);
                    spilled = true;
                }
            }
        }
        if (!spilled && heldBytes + text.size() <= MOST_HELD_BYTES) {
            heldBytes += text.size();
            return JsonValues.parse(text.toString(UTF_8));
        }
        var spill = new SpilledJson(spill(text), start, size);
        return isArray ? new Value.Items(spill.asList()) : new Value.Fields(spill.asMap());
    }

    private FileChannel spill(ByteArrayOutputStream text) throws IOException {
        if (scratch == null) {
            scratch = new ScratchFile();
        }
        scratch.append(ByteBuffer.wrap(text.toByteArray()));
        text.reset();
        return scratch.channel();
    }

    boolean isSpilled() {
        return scratch != null;
    }

    @Override
    public void close() throws IOException {
        if (scratch != null) {
            scratch.close();
        }
    }
}
