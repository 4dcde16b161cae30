package dev.sheaf.api.body;

import static java.util.Map.entry;

import dev.sheaf.error.Quote;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Finds a field that the schema does not know, but that its sender plainly meant to have an effect: a real field
 * misspelled, or under the name that another vector store gives it. Ignoring one would give a wrong result in silence.
 */
final class NearMisses {
    /** Among shorter names, one letter makes another word. */
    private static final int SHORTEST_WITH_TYPOS = 6;

    private static final int LONGEST_NAME = 64;

    /** Other names for real fields, as {@link #normalized} writes them. */
    private static final Map<String, Set<String>> SYNONYMS = Map.ofEntries(
            entry("filter", Set.of("where", "metadatafilter", "queryfilter")),
            entry("prefix", Set.of("keyprefix", "idprefix")),
            entry("keys", Set.of("id")),
            entry("dimension", Set.of("dim")),
            entry("distanceMetric", Set.of("metric", "metrictype", "distance", "similarity", "space")),
            entry("metadata", Set.of("meta", "payload", "metadataconfiguration")),
            entry("metadataConfiguration", Set.of("metadata")),
            entry("returnMetadata", Set.of("includemetadata")),
            entry("returnData", Set.of("includevalue")),
            entry("queryTexts", Set.of("text", "query")),
            entry("textSearchConfigurations", Set.of("textsearch")),
            entry("language", Set.of("lang", "analyzer")),
            entry("topK", Set.of("k", "limit")),
            entry("maxResults", Set.of("limit", "maxkey", "pagesize")),
            entry("nextToken", Set.of("marker", "cursor", "pagetoken", "paginationtoken", "continuationtoken")));

    /** These narrow a request, so a second one is wrong to ignore even beside the real one. */
    private static final Set<String> CONDITIONS = Set.of("filter", "prefix");

    private static final String NO_QUERY_PAGES =
            "A query has no pages: ask for a larger topK, and skip the first hits yourself.";
    private static final String NO_OFFSETS = "Send the nextToken of the previous page.";
    private static final String BY_KEY_ONLY = "Find the keys with ListVectors, and send each with its patch.";

    /** By operation: fields that it does not have, and what to do instead. */
    private static final Map<String, Map<String, String>> ALTERNATIVES = Map.of(
            "QueryVectors",
                    Map.of(
                            "offset", NO_QUERY_PAGES,
                            "skip", NO_QUERY_PAGES,
                            "nextToken", NO_QUERY_PAGES,
                            "prefix", "Keep the prefix in a metadata field, and use a filter."),
            "ListVectors", Map.of("offset", NO_OFFSETS, "skip", NO_OFFSETS),
            "CountVectors", Map.of("keys", "To learn which keys exist, use GetVectors."),
            "UpdateVectors", Map.of("filter", BY_KEY_ONLY, "prefix", BY_KEY_ONLY),
            "PutVectorIndex",
                    Map.of(
                            "nonFilterableMetadataKeys",
                            "Put it inside metadata.",
                            "textSearchConfigurations",
                            "Put it inside metadata."),
            "CreateIndex",
                    Map.of(
                            "nonFilterableMetadataKeys",
                            "Put it inside metadataConfiguration.",
                            "textSearchConfigurations",
                            "Put it inside metadataConfiguration."));

    private NearMisses() {}

    /** Returns the message for the first near miss, if there is one. The body need not be valid. */
    static Optional<String> find(JsonObject schema, JsonObject body) {
        String operation = schema.getString("title", "");
        Map<String, String> alternatives = ALTERNATIVES.getOrDefault(operation, Map.of());
        for (String name : body.fieldNames()) {
            String alternative = alternatives.get(name);
            if (alternative != null
                    && !schema.getJsonObject("properties").containsKey(name)
                    && !isBlank(name, body.getValue(name))) {
                return Optional.of(operation + " has no field " + Quote.text(name) + ". " + alternative);
            }
        }
        return Optional.ofNullable(misspelling(schema, body, ""));
    }

    private static @Nullable String misspelling(JsonObject schema, @Nullable Object node, String pointer) {
        if (node instanceof JsonArray array
                && schema.getValue("items") instanceof JsonObject items
                && items.containsKey("properties")) {
            for (int i = 0; i < array.size(); i++) {
                String found = misspelling(items, array.getValue(i), pointer + "/" + i);
                if (found != null) {
                    return found;
                }
            }
        } else if (node instanceof JsonObject object && schema.getValue("properties") instanceof JsonObject fields) {
            for (String name : object.fieldNames()) {
                String found = fields.getValue(name) instanceof JsonObject field
                        ? misspelling(field, object.getValue(name), pointer + "/" + name)
                        : describe(name, object, fields, pointer);
                if (found != null) {
                    return found;
                }
            }
        }
        return null;
    }

    private static @Nullable String describe(String unknown, JsonObject object, JsonObject fields, String pointer) {
        Object value = object.getValue(unknown);
        if (unknown.length() > LONGEST_NAME) {
            return null;
        }
        String written = normalized(unknown);
        for (String real : fields.fieldNames()) {
            if (resembles(written, real)
                    && !isBlank(real, value)
                    && (!object.containsKey(real) || CONDITIONS.contains(real))
                    && !Objects.equals(value, fields.getJsonObject(real).getValue("default"))) {
                return SchemaMessages.path(pointer) + " has the unknown field " + Quote.text(unknown) + ". Write "
                        + Quote.text(real) + " instead.";
            }
        }
        return null;
    }

    /** Such a value asks for nothing, so to ignore it is right. */
    private static boolean isBlank(String field, @Nullable Object value) {
        return switch (value) {
            case null -> true;
            case Boolean flag -> !flag;
            case Number number -> number.doubleValue() == 0;
            case String text -> text.isEmpty();
            case BodyParser.Verbatim _ -> false;
            case JsonObject object -> object.isEmpty();
            // An empty list of keys is a condition that nothing meets.
            case JsonArray array -> array.isEmpty() && !field.equals("keys");
            default -> false;
        };
    }

    private static boolean resembles(String written, String real) {
        String wanted = normalized(real);
        return written.equals(wanted)
                || SYNONYMS.getOrDefault(real, Set.of()).contains(written)
                || (wanted.length() >= SHORTEST_WITH_TYPOS && isOneEditApart(written, wanted));
    }

    /** Drops case, separators and a plural's s. */
    private static String normalized(String name) {
        String plain = name.toLowerCase(Locale.ROOT).replace("_", "").replace("-", "");
        return plain.endsWith("s") ? plain.substring(0, plain.length() - 1) : plain;
    }

    /** Whether a letter is added, dropped or changed, or two neighbours are swapped. */
    private static boolean isOneEditApart(String one, String other) {
        int start = 0;
        while (start < Math.min(one.length(), other.length()) && one.charAt(start) == other.charAt(start)) {
            start++;
        }
        int oneEnd = one.length();
        int otherEnd = other.length();
        while (Math.min(oneEnd, otherEnd) > start && one.charAt(oneEnd - 1) == other.charAt(otherEnd - 1)) {
            oneEnd--;
            otherEnd--;
        }
        boolean swapped = oneEnd == start + 2
                && otherEnd == oneEnd
                && one.charAt(start) == other.charAt(start + 1)
                && one.charAt(start + 1) == other.charAt(start);
        return swapped || Math.max(oneEnd, otherEnd) <= start + 1;
    }
}
