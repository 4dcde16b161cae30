package dev.sheaf.cli.formats.json;

import dev.sheaf.cli.formats.BadFileException;
import dev.sheaf.cli.formats.ReadOptions;
import dev.sheaf.cli.formats.RowReader;
import dev.sheaf.cli.formats.fields.FieldPath;
import dev.sheaf.cli.formats.fields.NumberedColumns;
import dev.sheaf.cli.formats.fields.Value;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Decides whether an outermost object is one row or holds many, and in whose layout. */
record Layouts(JsonRows rows) {
    /** More fields than this, all of them vectors, are a vocabulary that happens to contain a word such as "data". */
    private static final int MOST_VECTORS_IN_A_ROW = 16;

    RowReader read(String place, Map<String, Value> document) throws BadFileException {
        RowReader many = isVocabulary(document)
                ? rows.ofLabelled(place, document)
                : new OpenAiReplies(rows).read(place, document);
        if (many == null && !isPlainlyARow(document) && !rows.mapper().hasKey(document)) {
            many = collection(place, document);
        }
        return many != null ? many : JsonRows.one(rows.row(place, new Value.Fields(document), null));
    }

    /** A frame's column named "vector" looks like Qdrant's named vectors, but no point is made of objects alone. */
    private boolean isPlainlyARow(Map<String, Value> document) {
        boolean frame = document.get("vector") instanceof Value.Fields(var column)
                && !(column.size() == 1 && column.containsKey("float32"))
                && document.values().stream()
                        .allMatch(member -> member instanceof Value.Fields(var other) && other.size() == column.size());
        return (!frame && rows.mapper().hasVector(document))
                || (!(document.get("ids") instanceof Value.Items)
                        && rows.mapper().options().vectorNames().stream()
                                .anyMatch(name -> document.get(name) instanceof Value.Text));
    }

    private boolean isVocabulary(Map<String, Value> document) {
        if (document.size() < 2 || !document.values().stream().allMatch(Value.Items.class::isInstance)) {
            return false;
        }
        ReadOptions options = rows.mapper().options();
        boolean named = options.keyNames().stream().anyMatch(name -> FieldPath.find(document, name) != null)
                || rows.mapper().hasVector(document)
                || options.numberRows();
        // A table with a column for each dimension has as many lists, but nearly all of their names are a series.
        if (named
                && (document.size() <= MOST_VECTORS_IN_A_ROW
                        || NumberedColumns.among(List.copyOf(document.keySet()), null)
                                        .size()
                                > document.size() / 2)) {
            return false;
        }
        return document.values().stream().limit(MOST_VECTORS_IN_A_ROW).allMatch(Value::isNumberList);
    }

    private @Nullable RowReader collection(String place, Map<String, Value> document) throws BadFileException {
        if (document.get("matches") instanceof Value.Items(var hits)) {
            return JsonRows.of(place, hits.size(), hits.iterator(), (at, hit) -> rows.row(at, unscored(hit), null));
        }
        if (document.get("vectors") instanceof Value.Fields(var byKey)
                && byKey.values().stream().limit(1).allMatch(Value.Fields.class::isInstance)) {
            return rows.ofLabelled(place, byKey); // Pinecone's fetch.
        }
        for (String envelope : List.of("result", "batch")) {
            if (document.get(envelope) instanceof Value.Fields(var inner)
                    && inner.keySet().stream().limit(3).anyMatch(Set.of("points", "ids", "vector")::contains)) {
                return read(place, inner);
            }
        }
        RowReader table = new PandasFrames(rows).read(place, document);
        table = table != null ? table : new ColumnLists(rows).read(place, document);
        return table != null ? table : onlyListOfRows(place, document);
    }

    private static Value unscored(Value hit) {
        return hit instanceof Value.Fields(var fields) ? new Value.Fields(JsonRows.without(fields, "score")) : hit;
    }

    private @Nullable RowReader onlyListOfRows(String place, Map<String, Value> document) {
        var lists = new ArrayList<List<Value>>();
        for (var member : document.entrySet()) {
            if (member.getValue() instanceof Value.Items(var items)
                    && (items.isEmpty()
                            ? Set.of("vectors", "points", "result", "data").contains(member.getKey())
                            : items.getFirst() instanceof Value.Fields)) {
                lists.add(items);
            } else if (member.getValue().isNumberList()) {
                return null; // A row whose vector has an unusual name.
            }
        }
        return lists.size() == 1 ? rows.ofList(place, lists.getFirst()) : null;
    }
}
