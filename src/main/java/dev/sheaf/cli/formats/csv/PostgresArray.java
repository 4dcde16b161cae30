package dev.sheaf.cli.formats.csv;

import dev.sheaf.cli.formats.fields.Value;
import java.util.ArrayList;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads an array as PostgreSQL prints it: {a,"b c",NULL}. */
final class PostgresArray {
    private static final Pattern BARE = Pattern.compile("[^\\s{},\"\\\\'][^\\s{},\"\\\\]*+");

    private final String text;
    private final boolean allText;
    private int position;
    private int values;

    private PostgresArray(String text, boolean allText) {
        this.text = text;
        this.allText = allText;
    }

    /**
     * Returns null if the cell is not such an array.
     *
     * @param allText whether elements such as 12 and t are text too, which the array itself does not show
     */
    static @Nullable Value parse(String cell, boolean allText) {
        var reader = new PostgresArray(cell, allText);
        Value array = cell.startsWith("{") ? reader.element(0) : null;
        return reader.position == cell.length() ? array : null;
    }

    /** True for an array with an element that can only be text. */
    static boolean holdsText(String cell) {
        Value array = parse(cell, false);
        return array != null && holdsText(array);
    }

    private static boolean holdsText(Value value) {
        return value instanceof Value.Text
                || (value instanceof Value.Items(var items) && items.stream().anyMatch(PostgresArray::holdsText));
    }

    private @Nullable Value element(int depth) {
        // PostgreSQL's own arrays have at most six dimensions.
        if (depth > 6 || ++values > Value.MOST_IN_A_ROW) {
            return null;
        }
        if (take('{')) {
            return array(depth);
        }
        if (take('"')) {
            return quoted();
        }
        Matcher bare = BARE.matcher(text).region(position, text.length());
        if (!bare.lookingAt()) {
            return null;
        }
        position = bare.end();
        return typed(bare.group());
    }

    private @Nullable Value array(int depth) {
        var items = new ArrayList<Value>();
        while (!take('}')) {
            Value item = items.isEmpty() || take(',') ? element(depth + 1) : null;
            if (item == null) {
                return null;
            }
            items.add(item);
        }
        return new Value.Items(items);
    }

    private @Nullable Value quoted() {
        var content = new StringBuilder();
        while (!take('"')) {
            take('\\');
            if (position == text.length()) {
                return null;
            }
            content.append(text.charAt(position++));
        }
        return new Value.Text(content.toString());
    }

    private Value typed(String word) {
        if (word.equals("NULL")) {
            return Value.Missing.NULL;
        }
        if (!allText && (word.equals("t") || word.equals("f"))) {
            return new Value.Bool(word.equals("t"));
        }
        return !allText && CsvNumbers.isJsonNumber(word) ? new Value.Numeral(word) : new Value.Text(word);
    }

    private boolean take(char expected) {
        boolean found = position < text.length() && text.charAt(position) == expected;
        position += found ? 1 : 0;
        return found;
    }
}
