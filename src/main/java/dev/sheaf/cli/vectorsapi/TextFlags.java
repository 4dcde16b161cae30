package dev.sheaf.cli.vectorsapi;

import static java.util.stream.Collectors.joining;

import dev.sheaf.cli.client.Body;
import dev.sheaf.cli.client.CommandException;
import dev.sheaf.error.SheafException;
import dev.sheaf.text.Language;
import dev.sheaf.text.TextKey;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Turns the flags of full-text search into JSON. */
final class TextFlags {
    static final String KEY_LABEL = "KEY[:LANGUAGE]";

    private static final String FIELD = "textSearchConfigurations";

    private TextFlags() {}

    static Body adding(List<String> keys) {
        return new Body().json(FIELD, array(keys, TextFlags::configuration));
    }

    static Body deleting(List<String> keys) {
        return new Body().json(FIELD, array(keys, key -> new Body().text("metadataKey", key)));
    }

    /** Adds the keys to an index's {@code metadata}, which is valid JSON if it is given. */
    static @Nullable String withKeys(@Nullable String metadata, List<String> keys) {
        if (keys.isEmpty()) {
            return metadata;
        }
        String given = metadata == null ? "{}" : metadata.strip();
        if (!given.startsWith("{") || given.contains('"' + FIELD + '"')) {
            throw CommandException.usage("Beside --text-search, --metadata must be an object without " + FIELD + ".");
        }
        String added = adding(keys).toString();
        String rest = given.substring(1).strip();
        return rest.equals("}") ? added : added.substring(0, added.length() - 1) + "," + rest;
    }

    static @Nullable String queryTexts(List<String> flags) {
        return flags.isEmpty() ? null : array(flags, TextFlags::queryText);
    }

    private static Body queryText(String flag) {
        int equals = flag.indexOf('=');
        if (equals < 1) {
            throw CommandException.usage("--query-text takes KEY=WORDS, as in --query-text 'text=red lentils'.");
        }
        return new Body().text("metadataKey", flag.substring(0, equals)).text("text", flag.substring(equals + 1));
    }

    private static Body configuration(String flag) {
        try {
            TextKey key = TextKey.parse(flag);
            return new Body()
                    .text("metadataKey", key.metadataKey())
                    .text(
                            "language",
                            key.language() == Language.NONE
                                    ? null
                                    : key.language().code());
        } catch (SheafException e) {
            throw CommandException.usage(e.getMessage());
        }
    }

    private static String array(List<String> flags, Function<String, Body> item) {
        return flags.stream().map(item).map(Body::toString).collect(joining(",", "[", "]"));
    }
}
