package dev.sheaf.cli.client;

import static java.util.stream.Collectors.joining;

import dev.sheaf.cli.formats.Json;
import java.util.List;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/** Builds a JSON object as text, so that JSON from the user passes through with its numbers untouched. */
public final class Body {
    private final StringJoiner fields = new StringJoiner(",", "{", "}");

    public static Body forIndex(String indexName) {
        return new Body().text("indexName", indexName);
    }

    public Body text(String name, @Nullable String value) {
        return json(name, value == null ? null : Json.quote(value));
    }

    public Body texts(String name, List<String> values) {
        return json(name, values.stream().map(Json::quote).collect(joining(",", "[", "]")));
    }

    /** Adds a value whose string form is JSON already. Null leaves the field to the server's default. */
    public Body json(String name, @Nullable Object value) {
        if (value != null) {
            fields.add(Json.quote(name) + ":" + value);
        }
        return this;
    }

    @Override
    public String toString() {
        return fields.toString();
    }
}
