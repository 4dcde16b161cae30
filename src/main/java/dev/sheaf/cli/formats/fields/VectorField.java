package dev.sheaf.cli.formats.fields;

import static java.util.stream.Collectors.joining;

import dev.sheaf.cli.formats.BadValueException;
import dev.sheaf.cli.formats.ReadOptions;
import dev.sheaf.error.Quote;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Finds the vector among a row's fields: under a usual name or the user's, or else in the one place where the file's
 * first row could have it.
 */
final class VectorField {
    private static final int MOST_SEARCH_DEPTH = 5;

    /** These may as well be metadata, so they do not rule out a vector under another name. */
    private static final List<String> VAGUE_NAMES = List.of("values", "data");

    private final ReadOptions options;
    private final Consumer<String> notes;
    private boolean foundByName;

    /** The field that was found under an unusual name, or one field for each dimension. */
    private List<String> discovered = List.of();

    VectorField(ReadOptions options, Consumer<String> notes) {
        this.options = options;
        this.notes = notes;
    }

    /** Returns the vector, and removes it from the fields. */
    float[] take(Map<String, Value> fields) throws BadValueException {
        List<String> named = options.vectorNames().stream()
                .filter(name -> FieldPath.find(fields, name) != null)
                .toList();
        List<String> lists = named.stream()
                .filter(name -> isVector(name, FieldPath.find(fields, name)))
                .toList();
        if (lists.size() > 1) {
            throw new BadValueException(Quote.text(lists.get(1)) + " is the second field that could be the vector."
                    + " Name the right one with --vector-field.");
        }
        if (lists.isEmpty() && discovered.isEmpty() && !foundByName && VAGUE_NAMES.containsAll(named)) {
            discover(fields, named.isEmpty());
        }
        if (lists.isEmpty() && !discovered.isEmpty()) {
            return takeDiscovered(fields);
        }
        for (String name : lists.isEmpty() ? named : lists) {
            if (!(FieldPath.find(fields, name) instanceof Value.Missing)) {
                foundByName = true;
                return takeAt(fields, name);
            }
        }
        throw missing(options.vectorNames());
    }

    boolean hasColumnPerDimension() {
        return discovered.size() > 1;
    }

    /** True for a list of numbers, and for the objects that APIs wrap one in. */
    static boolean isVector(String name, @Nullable Value value) {
        return value != null
                && (value.isNumberList()
                        || (value instanceof Value.Fields(var fields)
                                && !vectorsIn(name, fields).isEmpty()));
    }

    /** The API's {"float32": [...]}, Gemini's {"values": [...]}, or Qdrant's named vectors. */
    private static List<String> vectorsIn(String name, Map<String, Value> fields) {
        boolean anyName = name.equalsIgnoreCase("vector");

        if (fields.size() > (anyName ? 100 : 1) || isSparse(fields)) {
            return List.of();
        }
        return fields.entrySet().stream()
                .filter(field -> anyName || ReadOptions.contains(List.of("float32", "values"), field.getKey()))
                .filter(field -> field.getValue().isNumberList())
                .map(Map.Entry::getKey)
                .toList();
    }

    private float[] takeAt(Map<String, Value> fields, String path) throws BadValueException {
        Value value = FieldPath.find(fields, path);
        if (value == null || value instanceof Value.Missing) {
            throw missing(List.of(path));
        }
        if (value instanceof Value.Fields(var inner)) {
            List<String> names = vectorsIn(path, inner);
            if (names.size() > 1) {
                throw ambiguous(names.stream().map(name -> path + "." + name).toList());
            }
            value = names.isEmpty() ? value : Objects.requireNonNull(inner.get(names.getFirst()));
        }
        // The other named vectors of a Qdrant point are not its metadata.
        FieldPath.remove(fields, FieldPath.root(path).equals("vector") && !fields.containsKey(path) ? "vector" : path);
        return VectorText.of(value);
    }

    private float[] takeDiscovered(Map<String, Value> fields) throws BadValueException {
        if (discovered.size() == 1) {
            return takeAt(fields, discovered.getFirst());
        }
        var components = new ArrayList<Value>(discovered.size());
        for (String name : discovered) {
            components.add(Objects.requireNonNullElse(fields.remove(name), Value.Missing.NULL));
        }
        return VectorText.of(new Value.Items(components));
    }

    private void discover(Map<String, Value> fields, boolean mustBeThere) throws BadValueException {
        var names = new ArrayList<>(fields.keySet());
        List<String> series = NumberedColumns.among(names, options.vectorField()).stream()
                .map(names::get)
                .toList();
        var lists = new LinkedHashMap<String, Integer>();
        if (options.vectorField() == null) {
            fields.forEach((name, value) -> collectFractionLists(name, value, 1, lists));
        }
        int longest = lists.values().stream().max(Integer::compare).orElse(0);
        if (mustBeThere
                && series.size() > longest
                && Objects.requireNonNull(fields.get(series.getFirst())).isNumber()) {
            discovered = series;
            notes.accept(
                    "The vector is in " + Quote.text(series.getFirst()) + " to " + Quote.text(series.getLast()) + ".");
        } else if (lists.size() == 1) {
            discovered = List.copyOf(lists.keySet());
            notes.accept("The vector is in " + Quote.text(discovered.getFirst()) + " (see --vector-field).");
        } else if (mustBeThere && lists.size() > 1) {
            throw ambiguous(List.copyOf(lists.keySet()));
        }
    }

    /** A list of whole numbers is more often token ids than an embedding, so it is never taken unasked. */
    private static void collectFractionLists(String path, Value value, int depth, Map<String, Integer> found) {
        if (value instanceof Value.Items(var items) && value.isNumberList()) {
            if (items.size() > 1 && items.stream().anyMatch(VectorField::isFractional)) {
                found.put(path, items.size());
            }
        } else if (depth < MOST_SEARCH_DEPTH && value instanceof Value.Items(var items) && items.size() == 1) {
            collectFractionLists(path + ".0", items.getFirst(), depth + 1, found);
        } else if (depth < MOST_SEARCH_DEPTH && value instanceof Value.Fields(var fields) && !isSparse(fields)) {
            fields.forEach((name, inner) -> collectFractionLists(path + "." + name, inner, depth + 1, found));
        }
    }

    private static boolean isSparse(Map<String, Value> fields) {
        return fields.containsKey("indices") && fields.containsKey("values");
    }

    private static boolean isFractional(Value value) {
        return value instanceof Value.Real || (value instanceof Value.Numeral(String digits) && digits.contains("."));
    }

    private static BadValueException ambiguous(List<String> paths) {
        return new BadValueException("the vector could be "
                + paths.stream().limit(5).map(Quote::text).collect(joining(" or "))
                + ". Name the right one with --vector-field.");
    }

    private static BadValueException missing(List<String> names) {
        return new BadValueException("there is no vector under " + String.join(", ", names)
                + ". Add one, or name its field with --vector-field. A database leaves vectors out of a dump unless"
                + " it is asked for them.");
    }
}
