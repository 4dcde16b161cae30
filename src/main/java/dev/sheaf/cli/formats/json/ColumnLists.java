package dev.sheaf.cli.formats.json;

import dev.sheaf.cli.formats.BadFileException;
import dev.sheaf.cli.formats.ReadOptions;
import dev.sheaf.cli.formats.RowReader;
import dev.sheaf.cli.formats.fields.FieldPath;
import dev.sheaf.cli.formats.fields.PluralNames;
import dev.sheaf.cli.formats.fields.Value;
import dev.sheaf.error.Quote;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SequencedMap;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Reads an object with a list for each column, as Chroma's answers and Qdrant's batches are. */
record ColumnLists(JsonRows rows) {
    /** Returns null if the object is not in this layout. */
    @Nullable
    RowReader read(String place, Map<String, Value> document) throws BadFileException {
        ReadOptions options = rows.mapper().options();
        boolean chroma = document.containsKey("ids") && document.containsKey("embeddings");
        var columns = new LinkedHashMap<String, List<Value>>();
        document.forEach((name, value) -> {
            boolean left = ReadOptions.contains(options.ignoredFields(), name)
                    || (chroma && Set.of("included", "distances").contains(name));
            if (value instanceof Value.Items(var cells) && !left) {
                columns.put(PluralNames.singular(name, options), cells);
            }
        });
        if (chroma && !columns.containsKey("embeddings")) {
            throw new BadFileException("this answer from Chroma has no list of vectors. Save it so:"
                    + " json.dump(collection.get(include=['embeddings', 'documents', 'metadatas']), file,"
                    + " default=lambda array: array.tolist())");
        }
        if (columns.keySet().stream().noneMatch(name -> ReadOptions.contains(options.keyNames(), name))
                && columns.values().stream()
                        .noneMatch(cells -> !cells.isEmpty() && cells.getFirst().isNumberList())) {
            return null;
        }
        if (chroma && FieldPath.find(document, "ids.0") instanceof Value.Items) {
            // A query has a list of hits for each question.
            if (columns.values().stream().anyMatch(answers -> answers.size() != 1)) {
                throw new BadFileException("it holds Chroma's hits for several questions. Save the answer of"
                        + " get(include=['embeddings', 'documents', 'metadatas']) instead.");
            }
            columns.replaceAll((_, answers) -> answers.getFirst() instanceof Value.Items(var hits) ? hits : List.of());
        }
        return zip(place, columns);
    }

    private RowReader zip(String place, SequencedMap<String, List<Value>> columns) throws BadFileException {
        int count = columns.firstEntry().getValue().size();
        var cursors = new LinkedHashMap<String, Iterator<Value>>();
        for (var column : columns.entrySet()) {
            if (column.getValue().size() != count) {
                throw uneven(
                        column.getKey(),
                        column.getValue().size(),
                        columns.firstEntry().getKey(),
                        count);
            }
            cursors.put(column.getKey(), column.getValue().iterator());
        }
        return JsonRows.of(place, count, IntStream.range(0, count).iterator(), (at, _) -> {
            var fields = new LinkedHashMap<String, Value>();
            cursors.forEach((name, cursor) -> fields.put(name, cursor.next()));
            return rows.mapper().map(at, fields, Long.toString(rows.mapper().rowNumber()));
        });
    }

    static BadFileException uneven(String name, int size, String otherName, int otherSize) {
        return new BadFileException("its list " + Quote.text(name) + " has " + Quote.number(size) + " entries, but "
                + Quote.text(otherName) + " has " + Quote.number(otherSize)
                + ". Make them match, or leave one out with --ignore-fields.");
    }
}
