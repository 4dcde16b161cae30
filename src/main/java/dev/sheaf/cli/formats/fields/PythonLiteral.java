package dev.sheaf.cli.formats.fields;

import dev.sheaf.cli.formats.BadValueException;
import dev.sheaf.error.Quote;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Reads what Python prints for plain data, which is what pandas puts in a cell: lists, tuples, sets and dicts, NumPy's
 * arrays and scalars, and dates. It only parses; nothing is evaluated.
 */
public final class PythonLiteral {
    private static final int MOST_DEPTH = 100;
    private static final Pattern NUMBER =
            Pattern.compile("([-+]?)(?=\\.?\\d)(0|[1-9]\\d*+)?+(?:(\\.)(\\d*+))?+([eE][-+]?\\d++)?+");
    private static final Pattern NAME = Pattern.compile("[-+]?[A-Za-z_][\\w.]*+|<NA>|\\.\\.\\.");
    private static final Pattern KEYWORD = Pattern.compile("([a-z_]++)=");
    private static final Pattern ESCAPE =
            Pattern.compile("x(\\p{XDigit}{2})|u(\\p{XDigit}{4})|U(000\\p{XDigit}{5}|0010\\p{XDigit}{4})|[\\\\'\"nrt]");

    private final String text;
    private final Matcher matcher;
    private int position;
    private int values;

    private PythonLiteral(String text) {
        this.text = text;
        matcher = NUMBER.matcher(text);
    }

    /** Text that is neither comes back as {@link Value.Unusable}. */
    public static Value parseOrJson(String text) {
        try {
            return JsonValues.parse(text);
        } catch (IOException _) {
            return parse(text);
        }
    }

    static Value parse(String text) {
        var reader = new PythonLiteral(text);
        try {
            Value value = reader.value(0);
            reader.skipSpaces();
            if (reader.position < text.length()) {
                throw reader.unexpected();
            }
            return value;
        } catch (BadValueException e) {
            return new Value.Unusable(String.valueOf(e.getMessage()));
        }
    }

    private Value value(int depth) throws BadValueException {
        if (depth > MOST_DEPTH || ++values > Value.MOST_IN_A_ROW) {
            throw new BadValueException("nests deeper than " + MOST_DEPTH + " levels, or holds more than "
                    + Quote.number(Value.MOST_IN_A_ROW) + " values");
        }
        if (take('[')) {
            return items(new ArrayList<>(), ']', depth);
        }
        if (take('(')) {
            return items(new ArrayList<>(), ')', depth);
        }
        if (take('{')) {
            return dictOrSet(depth);
        }
        if (take('\'') || take('"')) {
            return string(text.charAt(position - 1));
        }
        if (take(NUMBER)) {
            return number();
        }
        if (!take(NAME)) {
            throw unexpected();
        }
        String name = matcher.group();
        int start = matcher.start();
        Value value = text.startsWith("(", position) ? call(name, depth) : PythonNames.constant(name);
        if (value == null) {
            position = start;
            throw name.equals("...") ? new BadValueException(VectorText.SHORTENED) : unexpected();
        }
        return value;
    }

    /** NumPy parts the elements of an array with spaces alone. */
    private Value items(List<Value> items, char closing, int depth) throws BadValueException {
        while (true) {
            boolean parted = skipSpaces() || items.isEmpty();
            parted |= !items.isEmpty() && take(',');
            if (take(closing)) {
                return new Value.Items(items);
            }
            if (!parted) {
                throw unexpected();
            }
            items.add(value(depth + 1));
        }
    }

    private Value dictOrSet(int depth) throws BadValueException {
        var fields = new LinkedHashMap<String, Value>();
        while (!take('}')) {
            Value key = value(depth + 1);
            if (!take(':')) {
                if (!fields.isEmpty()) {
                    throw unexpected();
                }
                return items(new ArrayList<>(List.of(key)), '}', depth);
            }
            if (key.isContainer()) {
                throw new BadValueException("holds a dict whose keys are tuples");
            }
            JsonValues.put(fields, VectorText.spelling(key), value(depth + 1));
            if (!take(',') && !text.startsWith("}", position)) {
                throw unexpected();
            }
        }
        return new Value.Fields(fields);
    }

    private @Nullable Value call(String name, int depth) throws BadValueException {
        position++;
        var arguments = new ArrayList<Value>();
        var keywords = new HashMap<String, String>();
        while (!take(')')) {
            if (take(KEYWORD)) {
                keywords.put(matcher.group(1), skipArgument());
            } else {
                arguments.add(value(depth + 1));
            }
            take(',');
        }
        return PythonNames.call(name, arguments, keywords);
    }

    private String skipArgument() throws BadValueException {
        int start = position;
        for (int open = 0; position < text.length(); position++) {
            char c = text.charAt(position);
            if (open == 0 && (c == ',' || c == ')')) {
                return text.substring(start, position);
            }
            open += c == '(' || c == '[' ? 1 : c == ')' || c == ']' ? -1 : 0;
        }
        throw unexpected();
    }

    /** Spells the number just matched as JSON would, which has no "1." or ".5". */
    private Value number() {
        String fraction =
                matcher.group(3) == null ? "" : "." + (matcher.group(4).isEmpty() ? "0" : matcher.group(4));
        return new Value.Numeral(matcher.group(1).replace("+", "")
                + Objects.requireNonNullElse(matcher.group(2), "0")
                + fraction
                + Objects.requireNonNullElse(matcher.group(5), ""));
    }

    private Value string(char quote) throws BadValueException {
        var content = new StringBuilder();
        while (position < text.length()) {
            char c = text.charAt(position++);
            if (c == quote) {
                return new Value.Text(content.toString());
            }
            content.appendCodePoint(c == '\\' && matches(ESCAPE) ? escaped(matcher.group()) : c);
        }
        throw unexpected();
    }

    private static int escaped(String escape) {
        return switch (escape) {
            case "n" -> '\n';
            case "r" -> '\r';
            case "t" -> '\t';
            default -> escape.length() == 1 ? escape.charAt(0) : Integer.parseInt(escape.substring(1), 16);
        };
    }

    private boolean skipSpaces() {
        int start = position;
        while (position < text.length() && Character.isWhitespace(text.charAt(position))) {
            position++;
        }
        return position > start;
    }

    private boolean take(char expected) {
        skipSpaces();
        boolean found = position < text.length() && text.charAt(position) == expected;
        position += found ? 1 : 0;
        return found;
    }

    private boolean take(Pattern token) {
        skipSpaces();
        return matches(token);
    }

    private boolean matches(Pattern token) {
        boolean found =
                matcher.usePattern(token).region(position, text.length()).lookingAt();
        position = found ? matcher.end() : position;
        return found;
    }

    private BadValueException unexpected() {
        return new BadValueException(
                position >= text.length()
                        ? "ends before its JSON or Python value is complete"
                        : "is neither JSON nor plain Python data, from "
                                + Quote.text(text.substring(position, Math.min(position + 30, text.length()))) + " on");
    }
}
