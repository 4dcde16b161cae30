package dev.sheaf.api.body;

import dev.sheaf.error.Quote;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import io.vertx.json.schema.OutputUnit;
import java.net.URLDecoder;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Rewrites a validator's report for people: the field's path, what was found, what is allowed and what it is for. */
final class SchemaMessages {
    /** Errors under these keywords only say that something inside failed. */
    private static final Set<String> CONTAINERS =
            Set.of("properties", "patternProperties", "additionalProperties", "propertyNames", "items", "allOf", "if");

    private SchemaMessages() {}

    static String describe(OutputUnit result, JsonObject schema, JsonObject body) {
        List<OutputUnit> errors = result.getErrors();
        OutputUnit error = errors.stream()
                .filter(each -> !CONTAINERS.contains(keyword(each)))
                .findFirst()
                .orElse(errors.getLast());
        String keyword = keyword(error);
        String rulePointer = pointer(error.getKeywordLocation());
        // The validator leaves a name's own percent signs as they are, so decoding could change the name.
        String literal = error.getInstanceLocation().substring(1);
        String at = valueAt(literal, body) != null ? literal : pointer(error.getInstanceLocation());
        Object found = valueAt(at, body);
        JsonObject rules =
                valueAt(rulePointer.substring(0, rulePointer.lastIndexOf('/')), schema) instanceof JsonObject object
                        ? object
                        : new JsonObject();
        if (keyword.equals("required") && found instanceof JsonObject object) {
            String name = rules.getJsonArray("required").stream()
                    .map(String.class::cast)
                    .filter(each -> !object.containsKey(each))
                    .findFirst()
                    .orElseThrow();
            JsonObject wanted =
                    rules.getJsonObject("properties", new JsonObject()).getJsonObject(name, new JsonObject());
            return path(at + "/" + name) + " is missing, but is required" + owner(at, body) + "." + purpose(wanted);
        }
        return path(at) + " is " + finding(found) + owner(at, body) + ", but " + requirement(keyword, rules) + "."
                + purpose(rules);
    }

    /** Turns {@code /vectors/2/key} into {@code vectors[2].key}. */
    static String path(String pointer) {
        var path = new StringBuilder();
        for (String step : pointer.split("/", -1)) {
            if (step.matches("\\d{1,9}")) {
                path.append('[').append(step).append(']');
            } else if (!step.isEmpty()) {
                String name = unescaped(step);
                path.append(path.isEmpty() ? "" : ".").append(name.matches("[\\w$-]{1,64}") ? name : Quote.text(name));
            }
        }
        return path.isEmpty() ? "The request body" : path.toString();
    }

    /** Vert.x's JsonPointer checks its text with a pattern that overflows the stack on a long name. */
    private static @Nullable Object valueAt(String pointer, JsonObject root) {
        String[] steps = pointer.split("/", -1);
        Object node = root;
        for (int i = 1; i < steps.length; i++) {
            if (node instanceof JsonObject object) {
                node = object.getValue(unescaped(steps[i]));
            } else if (node instanceof JsonArray array
                    && steps[i].matches("\\d{1,9}")
                    && Integer.parseInt(steps[i]) < array.size()) {
                node = array.getValue(Integer.parseInt(steps[i]));
            } else {
                return null;
            }
        }
        return node;
    }

    private static String unescaped(String step) {
        return step.replace("~1", "/").replace("~0", "~");
    }

    private static String keyword(OutputUnit error) {
        String location = error.getKeywordLocation();
        return location.substring(location.lastIndexOf('/') + 1);
    }

    private static String pointer(String fragment) {
        String pointer = fragment.substring(1);
        try {
            return URLDecoder.decode(pointer.replace("+", "%2B"), StandardCharsets.UTF_8);
        } catch (IllegalArgumentException _) {
            return pointer; // A name with a bare percent sign.
        }
    }

    /** Names the vector that a field belongs to. */
    private static String owner(String pointer, JsonObject body) {
        String[] steps = pointer.split("/", 4);
        boolean inVector = steps.length >= 3 && steps[1].equals("vectors");
        return inVector && valueAt("/vectors/" + steps[2] + "/key", body) instanceof String key
                ? " (in the vector with key " + Quote.text(key) + ")"
                : "";
    }

    private static String purpose(JsonObject rules) {
        return rules.getValue("description") instanceof String description ? " " + description : "";
    }

    private static String finding(@Nullable Object value) {
        return switch (value) {
            case null -> "null";
            case String text -> text.isEmpty() ? "an empty string" : "the string " + Quote.text(text);
            case BodyParser.Floats floats -> "an array of " + count(floats.values.length, "number");
            case JsonArray array -> "an array of " + count(array.size(), "item");
            case JsonObject _ -> "an object";
            default -> value.toString();
        };
    }

    private static String requirement(String keyword, JsonObject rules) {
        Object rule = rules.getValue(keyword);
        return switch (keyword) {
            case "type" -> "must be " + alternatives(rule, true);
            case "enum", "const" -> "must be " + alternatives(rule, false);
            case "minimum", "maximum" -> "must be " + range(rules, "minimum", "maximum", "");
            case "minLength", "maxLength" -> "must have " + range(rules, "minLength", "maxLength", "character");
            case "minItems", "maxItems" -> "must have " + range(rules, "minItems", "maxItems", "item");
            case "minProperties", "maxProperties" ->
                "must have " + range(rules, "minProperties", "maxProperties", "field");
            case "uniqueItems" -> "must not repeat an item";
            case "pattern" ->
                rules.containsKey("description") ? "does not have the allowed form" : "must match " + rule;
            default -> "that is not allowed here";
        };
    }

    private static String alternatives(Object rule, boolean areTypes) {
        JsonArray choices = rule instanceof JsonArray array ? array : JsonArray.of(rule);
        return choices.stream()
                .map(String::valueOf)
                .map(choice -> areTypes ? typeName(choice) : Quote.text(choice))
                .collect(Collectors.joining(" or "));
    }

    private static String typeName(String type) {
        return switch (type) {
            case "integer" -> "a whole number";
            case "boolean" -> "true or false";
            case "array", "object" -> "an " + type;
            case "null" -> type;
            default -> "a " + type;
        };
    }

    private static String range(JsonObject rules, String lowKeyword, String highKeyword, String unit) {
        Number low = rules.getNumber(lowKeyword);
        Number high = rules.getNumber(highKeyword);
        Number last = high == null ? low : high;
        String end = unit.isEmpty() ? last.toString() : count(last.intValue(), unit);
        return high == null ? "at least " + end : low == null ? "at most " + end : "from " + low + " to " + end;
    }

    private static String count(int count, String unit) {
        return Quote.number(count) + " " + unit + (count == 1 ? "" : "s");
    }
}
