package dev.sheaf.filter;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import dev.sheaf.error.Quote;
import dev.sheaf.error.SheafException;
import dev.sheaf.filter.Filter.Bound;
import java.io.IOException;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;

/** Turns the JSON filter language into a {@link Filter}. */
public final class FilterParser {
    private final JsonParser parser;
    private final FilterLimits limits;
    private int conditions;
    private int deepest;

    private FilterParser(JsonParser parser, FilterLimits limits) {
        this.parser = parser;
        this.limits = limits;
    }

    public static Filter parse(String json, FilterLimits limits) {
        return parse(json.getBytes(UTF_8), limits);
    }

    public static Filter parse(byte[] json, FilterLimits limits) {
        try {
            return parseCompact(JsonText.compact(json), limits);
        } catch (SheafException e) {
            throw new SheafException(e.problem(), "Invalid filter: " + e.getMessage(), e);
        }
    }

    private static Filter parseCompact(byte[] json, FilterLimits limits) {
        requireAtMost(json.length, limits.bytes(), "bytes", "Shorten it, or split it over several queries.");
        try (JsonParser parser = JsonText.FACTORY.createParser(json)) {
            parser.nextToken();
            var reader = new FilterParser(parser, limits);
            Filter filter = reader.object(0);
            requireAtMost(reader.deepest, limits.depth(), "levels of $and and $or", "Flatten it.");
            requireAtMost(
                    reader.conditions,
                    limits.conditions(),
                    "conditions",
                    "Each item of $in or $nin counts as one; split it over several queries.");
            return filter;
        } catch (IOException e) {
            throw JsonText.malformed(e);
        }
    }

    private static void requireAtMost(int found, int limit, String unit, String remedy) {
        if (found > limit) {
            throw SheafException.invalid("it has " + Quote.number(found) + " " + unit + ", and the limit is "
                    + Quote.number(limit) + ". " + remedy);
        }
    }

    private Filter object(int depth) throws IOException {
        if (parser.currentToken() != JsonToken.START_OBJECT) {
            throw expected("a filter", "an object such as {\"genre\":\"drama\"}");
        }
        var operands = new ArrayList<Filter>();
        for (String name = parser.nextFieldName(); name != null; name = parser.nextFieldName()) {
            parser.nextToken();
            keep(
                    operands,
                    switch (name) {
                        case "$and" -> new Filter.All(filters(name, depth + 1));
                        case "$or" -> new Filter.Any(filters(name, depth + 1));
                        default -> field(name);
                    });
        }
        if (operands.isEmpty()) {
            if (!limits.allowEmpty()) {
                throw SheafException.invalid("{} has no condition. To search everything, leave the filter out.");
            }
            conditions++;
        }
        return allOf(operands);
    }

    private List<Filter> filters(String operator, int depth) throws IOException {
        deepest = Math.max(deepest, depth);
        if (depth > FilterLimits.DEEPEST) {
            throw SheafException.invalid("it has more than " + FilterLimits.DEEPEST
                    + " levels of $and and $or, and the limit is " + limits.depth() + ". Flatten it.");
        }
        return nonEmptyArray(operator, "filters", () -> object(depth));
    }

    private Filter field(String field) throws IOException {
        if (parser.currentToken() != JsonToken.START_OBJECT) {
            if (field.startsWith("$")) {
                throw SheafException.invalid(Quote.text(field) + " is not $and, $or or a field. Put an operator under"
                        + " its field, as in {\"year\":{\"$eq\":2020}}; a field named with $ needs that form too.");
            }
            return new Filter.AnyOf(field, List.of(scalar(field, "$eq")));
        }
        var operands = new ArrayList<Filter>();
        for (String operator = parser.nextFieldName(); operator != null; operator = parser.nextFieldName()) {
            parser.nextToken();
            keep(operands, condition(field, operator));
        }
        if (operands.isEmpty()) {
            throw SheafException.invalid(
                    "the field " + Quote.text(field) + " has no operator. Give it a value, or one such as $eq.");
        }
        requireOneKindOfBound(field, operands);
        return allOf(operands);
    }

    private Filter condition(String field, String operator) throws IOException {
        return switch (operator) {
            case "$eq" -> new Filter.AnyOf(field, List.of(scalar(field, operator)));
            case "$ne" -> new Filter.Not(new Filter.AnyOf(field, List.of(scalar(field, operator))));
            case "$in" -> new Filter.AnyOf(field, scalars(field, operator));
            case "$nin" -> new Filter.Not(new Filter.AnyOf(field, scalars(field, operator)));
            case "$gt", "$gte", "$lt", "$lte" -> range(field, operator);
            case "$exists" -> {
                var exists = new Filter.Exists(field);
                yield operand(field, operator, Scalar.Flag.class, "true or false")
                                .value()
                        ? exists
                        : new Filter.Not(exists);
            }
            case "$startsWith" ->
                new Filter.StartsWith(
                        field,
                        operand(field, operator, Scalar.Text.class, "a string").value());
            default ->
                throw SheafException.invalid(Quote.text(operator) + " on " + Quote.text(field)
                        + " is not an operator. Use $eq, $ne, $in, $nin, $exists, $gt, $gte, $lt, $lte or"
                        + " $startsWith, and join conditions with $and or $or. Name a nested field by its path, as in"
                        + " {\"author.name\":\"Ada\"}.");
        };
    }

    private List<Scalar> scalars(String field, String operator) throws IOException {
        return nonEmptyArray(operator + " on " + Quote.text(field), "values", () -> scalar(field, operator));
    }

    private Scalar scalar(String field, String operator) throws IOException {
        return operand(field, operator, Scalar.class, "a string, a number or a boolean");
    }

    private Filter range(String field, String operator) throws IOException {
        boolean isDate = parser.currentToken() == JsonToken.VALUE_STRING;
        BigDecimal value = isDate
                ? date(field, operator)
                : operand(field, operator, Scalar.Decimal.class, "a number or a date")
                        .value();
        var bound = new Bound(value, operator.endsWith("e"));
        Bound lower = operator.startsWith("$g") ? bound : null;
        Bound upper = lower == null ? bound : null;
        return isDate ? Filter.Range.ofDates(field, lower, upper) : new Filter.Range(field, lower, upper);
    }

    private BigDecimal date(String field, String operator) throws IOException {
        String text = operand(field, operator, Scalar.Text.class, "a date").value();
        BigDecimal seconds = Dates.epochSeconds(text);
        if (seconds == null) {
            throw SheafException.invalid(operator + " on " + Quote.text(field) + " must be a number, but is a string, "
                    + Quote.text(text) + ". A string is a bound only if it is an ISO 8601 date or time, such as "
                    + Dates.FORMS + ".");
        }
        return seconds;
    }

    /** No value is both, so such a range would quietly match nothing. */
    private static void requireOneKindOfBound(String field, List<Filter> conditions) {
        if (conditions.stream().anyMatch(each -> each instanceof Filter.Range range && range.comparesDates())
                && conditions.stream().anyMatch(each -> each instanceof Filter.Range range && !range.comparesDates())) {
            throw SheafException.invalid("the range on " + Quote.text(field) + " has a date as one bound and a number"
                    + " as another. Use dates for stored dates, and numbers for stored numbers.");
        }
    }

    private <T extends Scalar> T operand(String field, String operator, Class<T> type, String wanted)
            throws IOException {
        conditions++;
        Scalar value = Scalar.read(parser);
        if (parser.currentToken() == JsonToken.VALUE_NULL && type == Scalar.class) {
            throw SheafException.invalid(operator + " on " + Quote.text(field) + " must be " + wanted
                    + ", but is null. A stored null counts as missing, so test for it with $exists.");
        }
        if (value == null || !type.isInstance(value)) {
            throw expected(operator + " on " + Quote.text(field), wanted);
        }
        return type.cast(value);
    }

    private interface Element<T> {
        T read() throws IOException;
    }

    private <T> List<T> nonEmptyArray(String subject, String elements, Element<T> element) throws IOException {
        if (parser.currentToken() != JsonToken.START_ARRAY) {
            throw expected(subject, "an array of " + elements);
        }
        var items = new ArrayList<T>();
        while (parser.nextToken() != JsonToken.END_ARRAY) {
            keep(items, element.read());
        }
        if (items.isEmpty()) {
            throw SheafException.invalid(subject + " has an empty array. List one or more " + elements + ".");
        }
        return List.copyOf(items);
    }

    /** Past the limit the filter will be refused, so the rest is only counted. A first item shows that there was one. */
    private <T> void keep(List<T> items, T item) {
        if (items.isEmpty() || conditions <= limits.conditions()) {
            items.add(item);
        }
    }

    private SheafException expected(String subject, String wanted) {
        return SheafException.invalid(
                subject + " must be " + wanted + ", but is " + JsonText.describe(parser.currentToken()) + ".");
    }

    private static Filter allOf(List<Filter> operands) {
        return operands.size() == 1 ? operands.getFirst() : new Filter.All(List.copyOf(operands));
    }
}
