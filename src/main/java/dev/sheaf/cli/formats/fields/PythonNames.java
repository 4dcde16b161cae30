package dev.sheaf.cli.formats.fields;

import java.time.DateTimeException;
import java.time.LocalDateTime;
import java.time.format.DateTimeFormatter;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** What the names in Python's printed data stand for. Each method returns null for a name that it does not know. */
final class PythonNames {
    /** Types that print as their name around their value. */
    private static final Pattern WRAPPER = Pattern.compile("(u?int|float)\\d*|bool_?|str_|datetime64|array|tensor|list"
            + "|frozenset|Timestamp|UUID|ObjectId|\\w*Path");

    private static final Pattern DECIMAL = Pattern.compile("-?(0|[1-9]\\d*)(\\.\\d+)?(E[-+]?\\d+)?");
    private static final Pattern UTC = Pattern.compile("(datetime\\.)?(timezone\\.utc|UTC)|<UTC>|tzutc\\(\\)");

    private PythonNames() {}

    static @Nullable Value constant(String name) {
        return switch (unqualified(name)) {
            case "True", "True_", "true" -> new Value.Bool(true);
            case "False", "False_", "false" -> new Value.Bool(false);
            case "None", "null" -> Value.Missing.NULL;
            case "nan", "NaN", "NaT", "<NA>" -> Value.Missing.NAN;
            case "inf", "+inf" -> Value.of(Double.POSITIVE_INFINITY);
            case "-inf" -> Value.of(Double.NEGATIVE_INFINITY);
            default -> null;
        };
    }

    static @Nullable Value call(String name, List<Value> arguments, Map<String, String> keywords) {
        String type = unqualified(name);
        if (type.equals("date") || type.equals("datetime")) {
            return time(arguments, type.equals("date"), keywords.get("tzinfo"));
        }
        if (arguments.isEmpty()) {
            return type.endsWith("set") ? new Value.Items(List.of()) : null;
        }
        if (type.equals("Decimal") && arguments.getFirst() instanceof Value.Text(String digits)) {
            return DECIMAL.matcher(digits).matches() ? new Value.Numeral(digits) : constant(digits);
        }
        if (type.equals("datetime64") && arguments.getFirst().equals(new Value.Text("NaT"))) {
            return Value.Missing.NAN;
        }
        if (type.equals("Timestamp") && arguments.getFirst() instanceof Value.Text(String time)) {
            return new Value.Text(time.replace(' ', 'T').replaceFirst("([-+]\\d\\d)(\\d\\d)$", "$1:$2"));
        }
        return WRAPPER.matcher(type).matches() ? arguments.getFirst() : null;
    }

    private static String unqualified(String name) {
        return name.substring(name.lastIndexOf('.') + 1);
    }

    private static @Nullable Value time(List<Value> arguments, boolean dateOnly, @Nullable String zone) {
        var parts = new int[7];
        if (arguments.size() > parts.length
                || (zone != null && !UTC.matcher(zone).matches())) {
            return null;
        }
        try {
            for (int i = 0; i < arguments.size(); i++) {
                parts[i] = Integer.parseInt(VectorText.spelling(arguments.get(i)));
            }
            var time = LocalDateTime.of(parts[0], parts[1], parts[2], parts[3], parts[4], parts[5], parts[6] * 1_000);
            return new Value.Text(
                    dateOnly
                            ? time.toLocalDate().toString()
                            : DateTimeFormatter.ISO_LOCAL_DATE_TIME.format(time) + (zone == null ? "" : "Z"));
        } catch (NumberFormatException | DateTimeException _) {
            return null;
        }
    }
}
