package dev.sheaf.auth;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.StreamReadFeature;
import dev.sheaf.error.Quote;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Reads a policy in either spelling. It is strict about structure, because a misspelt or repeated field that was
 * skipped could widen an Allow, and loose about names, as the hosted services are.
 */
final class PolicyParser {
    private static final int MOST_BYTES = 20 << 10;
    private static final List<String> POLICY_FIELDS = List.of("Version", "Id", "Statement");
    private static final List<String> STATEMENT_FIELDS = List.of(
            "Sid",
            "Effect",
            "Principal",
            "NotPrincipal",
            "Action",
            "NotAction",
            "Resource",
            "NotResource",
            "Condition");
    private static final JsonFactory JSON = JsonFactory.builder()
            .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
            .disable(JsonFactory.Feature.CANONICALIZE_FIELD_NAMES)
            .streamReadConstraints(
                    StreamReadConstraints.builder().maxNestingDepth(8).build())
            .build();

    /** One of a pair of fields such as Action and NotAction. */
    private record Element(String place, Object value, boolean negated) {}

    private PolicyParser() {}

    static Policy parse(String text) {
        int bytes = text.getBytes(UTF_8).length;
        if (bytes > MOST_BYTES) {
            throw new InvalidPolicyException("it has " + Quote.number(bytes) + " bytes, and the limit is "
                    + Quote.number(MOST_BYTES) + ". Merge statements, or use wildcards.");
        }
        // Stored as UTF-8, half of a surrogate pair would come back as the wildcard '?'.
        if (!UTF_8.newEncoder().canEncode(text)) {
            throw new InvalidPolicyException("it holds half of a surrogate pair. Remove it.");
        }
        Map<?, ?> document = object(readJson(text), "the document");
        requireKnownFields(document, POLICY_FIELDS, "the document");
        List<?> statements = oneOrMany(document.get("Statement"));
        if (statements.isEmpty()) {
            throw new InvalidPolicyException("it has no Statement. Add one, or delete the policy instead.");
        }
        var denials = new ArrayList<Policy.Statement>();
        var allowances = new ArrayList<Policy.Statement>();
        for (int i = 0; i < statements.size(); i++) {
            String place = "Statement[" + i + "]";
            Map<?, ?> fields = object(statements.get(i), place);
            requireKnownFields(fields, STATEMENT_FIELDS, place);
            boolean denies = "Deny".equals(fields.get("Effect"));
            if (!denies && !"Allow".equals(fields.get("Effect"))) {
                throw new InvalidPolicyException(place + ".Effect must be \"Allow\" or \"Deny\".");
            }
            (denies ? denials : allowances)
                    .add(new Policy.Statement(
                            actions(element(fields, "Action", place), denies),
                            principals(element(fields, "Principal", place), denies),
                            resources(element(fields, "Resource", place)),
                            conditions(fields.get("Condition"), place + ".Condition")));
        }
        return new Policy(denials, allowances);
    }

    private static EnumSet<Action> actions(Element element, boolean denies) {
        EnumSet<Action> actions = EnumSet.noneOf(Action.class);
        strings(element.value(), element.place()).forEach(pattern -> actions.addAll(PolicyNames.actions(pattern)));
        boolean withholdsTheNamed = denies != element.negated();
        for (Action action : Action.values()) {
            if (withholdsTheNamed && !Collections.disjoint(action.standsInFor(), actions)) {
                actions.add(action);
            }
        }
        return element.negated() ? EnumSet.complementOf(actions) : actions;
    }

    private static Predicate<Policy.Request> principals(Element element, boolean denies) {
        var tests = new ArrayList<Predicate<Policy.Request>>();
        if (element.value() instanceof Map<?, ?> byKind && !byKind.isEmpty()) {
            // In IAM, denying an account denies all of its users, while allowing it permits none of them by itself.
            boolean accountMeansEveryKey = denies != element.negated();
            byKind.forEach((kind, names) -> {
                List<String> listed = strings(names, element.place() + "." + Quote.text(kind.toString()));
                if (kind.equals("AWS") || kind.equals("RAM")) {
                    listed.forEach(name -> tests.add(PolicyNames.principal(name, accountMeansEveryKey)));
                } else if (!List.of("Service", "Federated", "CanonicalUser").contains(kind.toString())) {
                    throw new InvalidPolicyException(element.place() + " has the unknown kind "
                            + Quote.text(kind.toString()) + ". Write {\"AWS\": [...]}, or a plain list of key ids.");
                }
            });
        } else if (element.value().equals(List.of())) {
            tests.add(PolicyNames.principal("*", false));
        } else {
            strings(element.value(), element.place()).forEach(name -> tests.add(PolicyNames.principal(name, false)));
        }
        return anyOf(tests, element.negated());
    }

    private static Predicate<Policy.Request> resources(Element element) {
        var tests = new ArrayList<Predicate<Policy.Request>>();
        for (String pattern : strings(element.value(), element.place())) {
            if (pattern.contains("${")) {
                throw new InvalidPolicyException(element.place() + " has a policy variable in " + Quote.text(pattern)
                        + ", and Sheaf has none. Write the name out.");
            }
            tests.add(PolicyNames.resource(pattern));
        }
        return anyOf(tests, element.negated());
    }

    private static List<Condition> conditions(@Nullable Object block, String place) {
        var conditions = new ArrayList<Condition>();
        if (block != null) {
            object(block, place).forEach((operator, tests) -> {
                String where = place + "." + Quote.text(operator.toString());
                Map<?, ?> valuesByKey = object(tests, where);
                if (valuesByKey.isEmpty()) {
                    throw new InvalidPolicyException(where + " tests nothing. Give it a key and values, or remove it.");
                }
                valuesByKey.forEach((key, values) -> conditions.add(
                        Conditions.parse(operator.toString(), key.toString(), strings(values, where), where)));
            });
        }
        return conditions;
    }

    private static Predicate<Policy.Request> anyOf(List<Predicate<Policy.Request>> tests, boolean negated) {
        return request -> tests.stream().anyMatch(test -> test.test(request)) != negated;
    }

    private static Element element(Map<?, ?> fields, String name, String place) {
        Object plain = fields.get(name);
        Object negated = fields.get("Not" + name);
        if (plain != null && negated == null) {
            return new Element(place + "." + name, plain, false);
        }
        if (plain == null && negated != null) {
            return new Element(place + ".Not" + name, negated, true);
        }
        throw new InvalidPolicyException(
                place + " needs exactly one of " + name + " and Not" + name + ". Write \"*\" to mean all.");
    }

    private static void requireKnownFields(Map<?, ?> fields, List<String> known, String place) {
        for (Object name : fields.keySet()) {
            if (!known.contains(name.toString())) {
                throw new InvalidPolicyException(place + " has the unknown field " + Quote.text(name.toString())
                        + ". The fields are " + String.join(", ", known) + ".");
            }
        }
    }

    private static Map<?, ?> object(Object value, String place) {
        if (value instanceof Map<?, ?> object) {
            return object;
        }
        throw new InvalidPolicyException(place + " must be a JSON object.");
    }

    private static List<String> strings(Object value, String place) {
        List<?> values = oneOrMany(value);
        if (values.isEmpty() || !values.stream().allMatch(String.class::isInstance)) {
            throw new InvalidPolicyException(place + " must be a string, or a list of at least one string.");
        }
        return values.stream().map(String.class::cast).toList();
    }

    private static List<?> oneOrMany(@Nullable Object value) {
        return switch (value) {
            case null -> List.of();
            case List<?> many -> many;
            default -> List.of(value);
        };
    }

    private static Object readJson(String text) {
        // Some editors start a saved file with a byte-order mark.
        try (JsonParser parser = JSON.createParser(text.startsWith("\uFEFF") ? text.substring(1) : text)) {
            if (parser.nextToken() == null) {
                throw new InvalidPolicyException("it is empty. Send a JSON object with a Statement.");
            }
            Object document = readValue(parser);
            if (parser.nextToken() != null) {
                throw new InvalidPolicyException("there is more text after the JSON object. Remove it.");
            }
            return document;
        } catch (IOException e) {
            String reason = e instanceof JsonProcessingException json ? json.getOriginalMessage() : e.toString();
            throw new InvalidPolicyException("it cannot be read as JSON: " + Quote.text(reason) + ".");
        }
    }

    /** Returns a map, a list or a string. Policies treat numbers and booleans as their text. */
    private static Object readValue(JsonParser parser) throws IOException {
        if (parser.currentToken() == JsonToken.START_OBJECT) {
            var object = new LinkedHashMap<String, Object>();
            while (parser.nextToken() == JsonToken.FIELD_NAME) {
                String name = parser.currentName();
                parser.nextToken();
                object.put(name, readValue(parser));
            }
            return object;
        }
        if (parser.currentToken() == JsonToken.START_ARRAY) {
            var array = new ArrayList<Object>();
            while (parser.nextToken() != JsonToken.END_ARRAY) {
                array.add(readValue(parser));
            }
            return array;
        }
        if (parser.currentToken() == JsonToken.VALUE_NULL) {
            throw new InvalidPolicyException("it holds a null. Give that field a value, or remove it.");
        }
        return parser.getText();
    }
}
