package dev.sheaf.cli.formats.json;

import dev.sheaf.cli.formats.BadValueException;
import dev.sheaf.cli.formats.Row;
import dev.sheaf.cli.formats.RowReader;
import dev.sheaf.cli.formats.fields.JsonValues;
import dev.sheaf.cli.formats.fields.RowMapper;
import dev.sheaf.cli.formats.fields.Value;
import dev.sheaf.cli.formats.fields.VectorText;
import dev.sheaf.error.Quote;
import java.io.IOException;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import org.jspecify.annotations.Nullable;

/** Makes rows of JSON values, wherever in a document they stand. */
record JsonRows(RowMapper mapper) {
    /** Makes a row of one element of a list. */
    interface Maker<T> {
        Row make(String place, T element) throws IOException;
    }

    /** @param place where the document is. Its rows are told apart by their position in it */
    static <T> RowReader of(String place, int count, Iterator<T> elements, Maker<T> maker) {
        return new RowReader() {
            private int position;

            @Override
            public @Nullable Row next() throws IOException {
                if (!elements.hasNext()) {
                    return null;
                }
                int number = position++;
                return maker.make(count == 1 ? place : place + ", row " + number, elements.next());
            }

            @Override
            public OptionalDouble fractionRead() {
                return RowReader.fraction(position, count);
            }
        };
    }

    static RowReader one(Row row) {
        return of("", 1, List.of(row).iterator(), (_, only) -> only);
    }

    RowReader ofList(String place, List<Value> rows) {
        return of(place, rows.size(), rows.iterator(), (at, row) -> row(at, row, null));
    }

    /** Reads an object whose names are the keys. */
    RowReader ofLabelled(String place, Map<String, Value> rows) {
        return of(place, rows.size(), rows.entrySet().iterator(), (at, row) -> row(at, row.getValue(), row.getKey()));
    }

    /** A row is an object, an array of numbers, or an array of cells. */
    Row row(String place, Value value, @Nullable String label) {
        return switch (value) {
            case Value.Fields(var fields) -> object(place, fields, label);
            case Value.Items(var cells)
            when !mapper.options().columns().isEmpty() ->
                named(place, mapper.options().columns(), cells, label);
            case Value.Items(var cells) when cells.stream().anyMatch(Value::isNumberList) -> tuple(place, cells);
            case Value.Items _ -> vector(place, value, label);
            case Value.Text _ when label != null -> vector(place, value, label);
            default ->
                mapper.bad(
                        place,
                        Quote.text(VectorText.spelling(value)) + " is not a row. Write each like"
                                + " {\"key\": \"a\", \"data\": {\"float32\": [0.1, 0.2]}}.");
        };
    }

    Row vector(String place, Value numbers, @Nullable String key) {
        try {
            return mapper.bare(place, key, VectorText.of(numbers));
        } catch (BadValueException e) {
            return mapper.bad(place, e);
        }
    }

    private Row object(String place, Map<String, Value> fields, @Nullable String label) {
        if (OpenAiReplies.isEmbedding(fields) && !mapper.hasKey(fields)) {
            return new OpenAiReplies(this).embedding(place, fields, 0);
        }
        boolean qdrantHit = fields.keySet().containsAll(List.of("vector", "payload", "version", "score"));
        return mapper.map(place, qdrantHit ? without(fields, "version", "score") : fields, label);
    }

    static Map<String, Value> without(Map<String, Value> fields, String... names) {
        var rest = new LinkedHashMap<>(fields);
        List.of(names).forEach(rest::remove);
        return rest;
    }

    /** Pinecone's (id, values) and (id, values, metadata) are the only unnamed cells that speak for themselves. */
    private Row tuple(String place, List<Value> cells) {
        boolean evident = cells.size() >= 2
                && !cells.getFirst().isContainer()
                && cells.get(1).isNumberList()
                && (cells.size() == 2 || (cells.size() == 3 && cells.getLast() instanceof Value.Fields));
        if (cells.size() == 1) {
            return vector(place, cells.getFirst(), null);
        }
        if (!evident) {
            return mapper.bad(
                    place,
                    "the row is a list of " + cells.size() + " cells with no names. Name them in order, as in"
                            + " --columns id,text,embedding, or in pandas write to_json(orient='records').");
        }
        return named(place, List.of("id", "values", "metadata").subList(0, cells.size()), cells, null);
    }

    Row named(String place, List<String> names, List<Value> cells, @Nullable String label) {
        if (cells.size() != names.size()) {
            return mapper.bad(
                    place, "it has " + cells.size() + " cells for " + names.size() + " columns. Give each a name.");
        }
        var fields = new LinkedHashMap<String, Value>();
        for (int i = 0; i < names.size(); i++) {
            JsonValues.put(fields, names.get(i), cells.get(i));
        }
        return mapper.map(place, fields, label);
    }
}
