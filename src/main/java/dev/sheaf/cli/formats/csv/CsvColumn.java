package dev.sheaf.cli.formats.csv;

import com.fasterxml.jackson.core.JsonProcessingException;
import dev.sheaf.cli.formats.BadValueException;
import dev.sheaf.cli.formats.FormulaGuard;
import dev.sheaf.cli.formats.Json;
import dev.sheaf.cli.formats.fields.RowBuilder;
import dev.sheaf.error.Quote;
import java.io.IOException;
import java.util.List;
import java.util.Locale;
import java.util.function.Predicate;

/** A column of metadata. It has one type for all its rows, because a filter on a number never matches text. */
record CsvColumn(int position, String name, Type type) {
    enum Type {
        TEXT,
        NUMBER,
        BOOLEAN,
        LIST,
        /** A JSON object whose fields are all metadata. */
        FIELDS;

        /** Returns the type that at least half of a column's filled cells have. */
        static Type of(List<String> cells, CsvNumbers numbers) {
            if (mostly(cells, numbers::looksNumeric) && cells.stream().noneMatch(CsvNumbers::isCode)) {
                return NUMBER;
            }
            if (mostly(cells, CsvColumn::isBoolean)) {
                return BOOLEAN;
            }
            return mostly(cells, CsvColumn::isList) ? LIST : TEXT;
        }

        private static boolean mostly(List<String> cells, Predicate<String> test) {
            return !cells.isEmpty() && cells.stream().filter(test).count() * 2 >= cells.size();
        }
    }

    void addTo(RowBuilder row, String cell, CsvNumbers numbers) throws IOException, BadValueException {
        switch (type) {
            case TEXT -> row.addField(name, Json.quote(FormulaGuard.unguard(cell)));
            case NUMBER -> row.addField(name, numbers.json(cell, name));
            case BOOLEAN -> {
                require(isBoolean(cell), "true or false", cell);
                row.addField(name, cell.strip().toLowerCase(Locale.ROOT));
            }
            case LIST -> {
                require(isList(cell), "JSON lists", cell);
                row.addField(name, Json.compact(cell));
            }
            case FIELDS -> addFields(row, cell);
        }
    }

    private void addFields(RowBuilder row, String cell) throws IOException, BadValueException {
        try (var parser = Json.parser(cell)) {
            parser.nextToken();
            row.addFields(parser);
            require(parser.nextToken() == null, "single JSON objects", cell);
        } catch (JsonProcessingException e) {
            throw new BadValueException("in the column " + Quote.text(name) + ", " + Json.explain(e));
        }
    }

    private void require(boolean fits, String kind, String cell) throws BadValueException {
        if (!fits) {
            throw new BadValueException(
                    "the column " + Quote.text(name) + " holds " + kind + ", but this row has " + Quote.text(cell)
                            + ". Correct or empty the cell, or keep the column as text with --text-columns.");
        }
    }

    private static boolean isBoolean(String cell) {
        return cell.strip().equalsIgnoreCase("true") || cell.strip().equalsIgnoreCase("false");
    }

    private static boolean isList(String cell) {
        try {
            return cell.startsWith("[") && Json.compact(cell).startsWith("[");
        } catch (IOException _) {
            return false;
        }
    }

    @Override
    public String toString() {
        return type == Type.FIELDS
                ? "the fields in " + Quote.text(name)
                : Quote.text(name) + " (" + type.name().toLowerCase(Locale.ROOT) + ")";
    }
}
