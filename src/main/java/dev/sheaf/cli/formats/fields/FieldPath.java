package dev.sheaf.cli.formats.fields;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Finds a field by its name, or by a path such as {@code body.data.0.embedding} or {@code body.data[0].embedding}. A
 * field whose own name has dots comes first, and a name in the right case before one in another.
 */
public final class FieldPath {
    private static final Pattern BRACKETS = Pattern.compile("\\[(\\d{1,9})]");
    private static final Pattern POSITION = Pattern.compile("\\d{1,9}");

    private FieldPath() {}

    public static @Nullable Value find(Map<String, Value> fields, String path) {
        String name = nameIn(fields, path);
        if (name != null) {
            return fields.get(name);
        }
        List<String> steps = steps(path);
        Value value = steps.size() == 1 ? null : new Value.Fields(fields);
        for (String step : steps) {
            value = value == null ? null : child(value, step);
        }
        return value;
    }

    /** Removes the field, and the objects and lists that held nothing else. Only the given map is changed in place. */
    static void remove(Map<String, Value> fields, String path) {
        String name = nameIn(fields, path);
        if (name != null) {
            fields.remove(name);
        } else if (find(fields, path) != null) {
            Value rest = without(new Value.Fields(fields), steps(path));
            fields.clear();
            if (rest instanceof Value.Fields(var kept)) {
                fields.putAll(kept);
            }
        }
    }

    /** Returns the name of the outermost field that the path leads through. */
    public static String root(String path) {
        return steps(path).getFirst();
    }

    /** Returns the name as the fields spell it. */
    static @Nullable String nameIn(Map<String, Value> fields, String name) {
        if (fields.containsKey(name)) {
            return name;
        }
        for (String other : fields.keySet()) {
            if (other.equalsIgnoreCase(name)) {
                return other;
            }
        }
        return null;
    }

    private static List<String> steps(String path) {
        return List.of((path.indexOf('[') < 0 ? path : BRACKETS.matcher(path).replaceAll(".$1")).split("\\.", -1));
    }

    private static @Nullable Value child(Value parent, String step) {
        if (parent instanceof Value.Fields(var fields)) {
            String name = nameIn(fields, step);
            return name == null ? null : fields.get(name);
        }
        if (parent instanceof Value.Items(var items) && POSITION.matcher(step).matches()) {
            return Integer.parseInt(step) < items.size() ? items.get(Integer.parseInt(step)) : null;
        }
        return null;
    }

    private static @Nullable Value without(Value parent, List<String> steps) {
        if (steps.isEmpty()) {
            return null;
        }
        String step = steps.getFirst();
        Value rest = without(Objects.requireNonNull(child(parent, step)), steps.subList(1, steps.size()));
        if (parent instanceof Value.Fields(var fields)) {
            var copy = new LinkedHashMap<>(fields);
            copy.compute(nameIn(fields, step), (_, _) -> rest);
            return copy.isEmpty() ? null : new Value.Fields(copy);
        }
        var copy = new ArrayList<>(((Value.Items) parent).items());
        if (rest == null) {
            copy.remove(Integer.parseInt(step));
        } else {
            copy.set(Integer.parseInt(step), rest);
        }
        return copy.isEmpty() ? null : new Value.Items(copy);
    }
}
