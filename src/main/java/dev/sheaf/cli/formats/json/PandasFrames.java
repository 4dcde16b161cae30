package dev.sheaf.cli.formats.json;

import dev.sheaf.catalog.Limits;
import dev.sheaf.cli.formats.BadFileException;
import dev.sheaf.cli.formats.ReadOptions;
import dev.sheaf.cli.formats.RowReader;
import dev.sheaf.cli.formats.fields.FieldPath;
import dev.sheaf.cli.formats.fields.NumberedColumns;
import dev.sheaf.cli.formats.fields.Value;
import dev.sheaf.cli.formats.fields.VectorText;
import dev.sheaf.error.Quote;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Reads the layouts of pandas' to_json that are one object: columns, index, split and table. */
record PandasFrames(JsonRows rows) {
    private static final int SAMPLE = 20;

    /** Returns null if the object is in none of these layouts. */
    @Nullable
    RowReader read(String place, Map<String, Value> document) throws BadFileException {
        if (document.get("data") instanceof Value.Items(var data)) {
            if (document.get("schema") instanceof Value.Fields(var schema)) {
                return table(place, schema, data);
            }
            if (Set.of("columns", "index", "name", "data").containsAll(document.keySet())
                    && (document.containsKey("columns") || document.containsKey("index"))) {
                return split(place, document, data);
            }
        }
        if (!document.isEmpty() && document.values().stream().allMatch(Value.Fields.class::isInstance)) {
            Map<String, Value> first = fieldsOf(document.values().iterator().next());
            if (sameLabels(document, first)) {
                return isByColumn(document, first)
                        ? columns(place, document, first.size())
                        : rows.ofLabelled(place, document);
            }
            if (rows.mapper().hasVector(start(first))) {
                return rows.ofLabelled(place, document);
            }
        }
        for (String name : rows.mapper().options().vectorNames()) {
            if (document.get(name) instanceof Value.Fields(var column)
                    && firstName(column).matches("\\d+")) {
                throw new BadFileException("it has a column " + Quote.text(name) + " as pandas writes one, but not all"
                        + " of its members list the same rows. Write the frame with to_json(orient='records').");
            }
        }
        return null;
    }

    private RowReader table(String place, Map<String, Value> schema, List<Value> data) {
        String index = schema.get("primaryKey") instanceof Value.Items(var names) && names.size() == 1
                ? VectorText.spelling(names.getFirst())
                : "";
        return JsonRows.of(place, data.size(), data.iterator(), (at, row) -> {
            if (!(row instanceof Value.Fields(var fields)) || !fields.containsKey(index)) {
                return rows.row(at, row, null);
            }
            return rows.mapper().mapIndexed(at, fields, index, index.equals("index"));
        });
    }

    private RowReader split(String place, Map<String, Value> document, List<Value> data) throws BadFileException {
        List<Value> index = document.get("index") instanceof Value.Items(var labels) ? labels : List.of();
        if (!index.isEmpty() && index.size() != data.size()) {
            throw ColumnLists.uneven("index", index.size(), "data", data.size());
        }
        List<String> names = document.get("columns") instanceof Value.Items(var columns)
                ? columns.stream().map(VectorText::spelling).toList()
                : List.of();
        Iterator<Value> labels = index.iterator();
        return JsonRows.of(place, data.size(), data.iterator(), (at, row) -> {
            Value label =
                    labels.hasNext() ? labels.next() : Value.of(rows.mapper().rowNumber());
            String key = label.isContainer() || label instanceof Value.Missing ? null : VectorText.spelling(label);
            return !names.isEmpty() && row instanceof Value.Items(var cells)
                    ? rows.named(at, names, cells, key)
                    : rows.row(at, row, key);
        });
    }

    private static boolean sameLabels(Map<String, Value> document, Map<String, Value> first) {
        return document.values().stream()
                .limit(SAMPLE)
                .map(PandasFrames::fieldsOf)
                .allMatch(other ->
                        other.size() == first.size() && firstName(other).equals(firstName(first)));
    }

    private static String firstName(Map<String, Value> fields) {
        return fields.keySet().stream().findFirst().orElse("");
    }

    /** The default layout and orient='index' are each other's transpose, so only the vector's place tells them apart. */
    private boolean isByColumn(Map<String, Value> document, Map<String, Value> first) throws BadFileException {
        ReadOptions options = rows.mapper().options();
        for (String name : options.vectorNames()) {
            Value column = FieldPath.find(document, FieldPath.root(name));
            if (column != null
                    && isOfOneKind(fieldsOf(column))
                    && !rows.mapper().hasVector(start(first))) {
                return true;
            }
        }
        List<Map<String, Value>> withVectors = document.values().stream()
                .limit(2L * Limits.MOST_DIMENSIONS)
                .map(member -> start(fieldsOf(member)))
                .filter(member -> member.values().stream().anyMatch(Value::isNumberList))
                .limit(SAMPLE)
                .toList();
        if (!withVectors.isEmpty()) {
            return !(first.size() == 1 && withVectors.size() > 1)
                    && withVectors.stream().allMatch(PandasFrames::isOfOneKind);
        }
        return hasColumnPerDimension(List.copyOf(document.keySet()), first, options);
    }

    private static boolean hasColumnPerDimension(List<String> outer, Map<String, Value> first, ReadOptions options)
            throws BadFileException {
        List<String> inner =
                first.keySet().stream().limit(2L * Limits.MOST_DIMENSIONS).toList();
        int outerSeries = NumberedColumns.among(outer, options.vectorField()).size();
        int innerSeries = NumberedColumns.among(inner, options.vectorField()).size();
        if (inner.stream().anyMatch(name -> ReadOptions.contains(options.vectorNames(), name)) || outerSeries == 0) {
            return false;
        }
        boolean outerHasMore = outerSeries < outer.size();
        if (innerSeries > 0 && outerHasMore == (innerSeries < inner.size())) {
            throw new BadFileException("its rows and its columns are both numbered, so either could be the vectors."
                    + " Write the frame with to_json(orient='split').");
        }
        return innerSeries == 0 || outerHasMore;
    }

    private static Map<String, Value> start(Map<String, Value> fields) {
        var start = new LinkedHashMap<String, Value>();
        fields.entrySet().stream().limit(SAMPLE).forEach(field -> start.put(field.getKey(), field.getValue()));
        return start;
    }

    private static boolean isOfOneKind(Map<String, Value> cells) {
        return cells.values().stream()
                        .limit(SAMPLE)
                        .filter(cell -> !(cell instanceof Value.Missing))
                        .map(Object::getClass)
                        .distinct()
                        .count()
                <= 1;
    }

    private RowReader columns(String place, Map<String, Value> document, int count) {
        var cursors = new LinkedHashMap<String, Iterator<Map.Entry<String, Value>>>();
        document.forEach(
                (name, column) -> cursors.put(name, fieldsOf(column).entrySet().iterator()));
        return JsonRows.of(place, count, IntStream.range(0, count).iterator(), (at, _) -> {
            var fields = new LinkedHashMap<String, Value>();
            String label = null;
            for (var cursor : cursors.entrySet()) {
                var cell = cursor.getValue().hasNext() ? cursor.getValue().next() : null;
                if (cell == null || (label != null && !label.equals(cell.getKey()))) {
                    throw new BadFileException(
                            at,
                            "the column " + Quote.text(cursor.getKey()) + " does not list the same rows as the first."
                                    + " Write the frame with to_json(orient='records').");
                }
                label = cell.getKey();
                fields.put(cursor.getKey(), cell.getValue());
            }
            return rows.mapper().map(at, fields, label);
        });
    }

    private static Map<String, Value> fieldsOf(Value member) {
        return ((Value.Fields) member).fields();
    }
}
