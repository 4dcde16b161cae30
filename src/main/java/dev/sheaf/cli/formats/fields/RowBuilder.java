package dev.sheaf.cli.formats.fields;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import dev.sheaf.cli.formats.BadValueException;
import dev.sheaf.cli.formats.Json;
import dev.sheaf.cli.formats.Lines;
import dev.sheaf.cli.formats.ReadOptions;
import dev.sheaf.cli.formats.Row;
import dev.sheaf.error.Quote;
import dev.sheaf.error.SheafException;
import dev.sheaf.filter.Metadata;
import dev.sheaf.filter.Utf8;
import dev.sheaf.segment.VectorRecord;
import java.io.IOException;
import java.util.HashSet;
import java.util.Set;

/** Gathers a row's metadata from wherever the file keeps it, and makes the checks that need no server. */
public final class RowBuilder {
    private final ReadOptions options;
    private final StringBuilder metadata = new StringBuilder("{");
    private final Set<String> names = new HashSet<>();

    public RowBuilder(ReadOptions options) {
        this.options = options;
    }

    public void addField(String name, String json) throws BadValueException {
        if (ReadOptions.contains(options.ignoredFields(), name)) {
            return;
        }
        if (!names.add(name)) {
            throw new BadValueException("the metadata field " + Quote.text(name) + " appears twice. Keep one.");
        }
        metadata.append(names.size() == 1 ? "" : ",")
                .append(Json.quote(name))
                .append(':')
                .append(json);
        if (metadata.length() > Lines.MOST_CHARACTERS) {
            throw new BadValueException(
                    "the metadata has more than " + Quote.number(Lines.MOST_CHARACTERS) + " characters. Shorten it.");
        }
    }

    /** Adds every field of the object that starts at the parser's current token. */
    public void addFields(JsonParser parser) throws IOException, BadValueException {
        if (parser.currentToken() != JsonToken.START_OBJECT) {
            throw new BadValueException("the metadata is not a JSON object. Write it like {\"genre\": \"comedy\"}.");
        }
        for (String name = parser.nextFieldName(); name != null; name = parser.nextFieldName()) {
            parser.nextToken();
            addField(name, Json.copy(parser));
        }
    }

    public Row.Good build(String place, String key, float[] vector) throws BadValueException {
        if (key.isEmpty()) {
            throw new BadValueException("the key is empty. Fill it in, or remove the row.");
        }
        try {
            // Encoding would turn half of a surrogate pair into a question mark.
            Utf8.requireWellFormed(key);
            Metadata fields = Metadata.parse(Utf8.requireWellFormed(metadata + "}"));
            return new Row.Good(place, new VectorRecord(options.keyPrefix() + key, vector, fields));
        } catch (SheafException e) {
            throw new BadValueException("the key or metadata is refused because " + e.getMessage());
        }
    }
}
