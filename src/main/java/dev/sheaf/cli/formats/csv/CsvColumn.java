package dev.sheaf.cli.formats.csv;

import dev.sheaf.cli.formats.BadValueException;
import dev.sheaf.cli.formats.FormulaGuard;
import dev.sheaf.cli.formats.fields.PythonLiteral;
import dev.sheaf.cli.formats.fields.Value;
import dev.sheaf.error.Quote;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A column of metadata. It has one type for all its rows, because a filter on a number never matches text. */
record CsvColumn(int position, String name, Type type) {
    /** How programs spell a missing value. */
    private static final Set<String> MISSING = Set.of("NaN", "nan", "null", "NULL", "<NA>", "NaT", "\\N");

    /** These are words too, so they mean a missing value only where there is no other text. */
    private static final Set<String> MISSING_UNLESS_TEXT = Set.of("None", "NA");

    private static final Pattern NUMPY_SCALAR = Pattern.compile(
            "(?:np|numpy)\\.(?:(?:u?int|float)\\d+\\(([-+.\\w]+)\\)|(True|False)_|str_\\('([^'\\\\]*)'\\))");
    private static final Pattern TUPLE = Pattern.compile("\\((?:\\)|['\"\\d-].*(?:,\\)|, .*\\)))", Pattern.DOTALL);

    enum Type {
        /** No cell has been filled so far. */
        EMPTY("empty so far"),
        TEXT("text"),
        /** Text in which no word stands for a missing value. */
        VERBATIM("text"),
        NUMBER("number"),
        BOOLEAN("boolean"),
        LIST("list"),
        /** PostgreSQL arrays whose elements are all text, even those that look like numbers. */
        TEXT_ARRAY("list"),
        OBJECT("object"),
        /** An object whose fields are all metadata. */
        FIELDS("fields");

        private final String label;

        Type(String label) {
            this.label = label;
        }

        /** Returns the type that at least half of a column's filled cells have. */
        static Type of(List<String> written, CsvNumbers numbers) {
            List<String> cells = written.stream()
                    .map(CsvColumn::unwrapped)
                    .filter(cell -> !MISSING.contains(cell) && !MISSING_UNLESS_TEXT.contains(cell))
                    .toList();
            if (cells.isEmpty()) {
                return written.stream().anyMatch(MISSING_UNLESS_TEXT::contains) ? TEXT : EMPTY;
            }
            if (mostly(cells, numbers::looksNumeric) && cells.stream().noneMatch(CsvNumbers::isCode)) {
                return NUMBER;
            }
            if (mostly(cells, CsvColumn::isBoolean) || cells.stream().allMatch(CsvColumn::isPostgresBoolean)) {
                return BOOLEAN;
            }
            return mostly(cells, CsvColumn::isStructured) ? structure(cells) : TEXT;
        }

        private static Type structure(List<String> cells) {
            if (cells.stream().anyMatch(PostgresArray::holdsText)) {
                return TEXT_ARRAY;
            }
            return cells.stream().anyMatch(cell -> structured(cell, OBJECT) instanceof Value.Items) ? LIST : OBJECT;
        }

        private static boolean mostly(List<String> cells, Predicate<String> test) {
            return cells.stream().filter(test).count() * 2 >= cells.size();
        }
    }

    static boolean meansMissing(String cell) {
        return MISSING.contains(cell);
    }

    Value read(String written, CsvNumbers numbers) throws BadValueException {
        String cell = type == Type.VERBATIM ? written : unwrapped(written);
        boolean missing = switch (type) {
            case VERBATIM -> false;
            case TEXT -> MISSING.contains(cell);
            default -> MISSING.contains(cell) || MISSING_UNLESS_TEXT.contains(cell);
        };
        if (missing || cell.isEmpty()) {
            return Value.Missing.NULL;
        }
        return switch (type) {
            case EMPTY, TEXT, VERBATIM -> text(cell);
            case NUMBER -> new Value.Numeral(numbers.json(cell, name));
            case BOOLEAN -> {
                require(isBoolean(cell) || isPostgresBoolean(cell), "true or false", cell);
                yield new Value.Bool(cell.strip().toLowerCase(Locale.ROOT).startsWith("t"));
            }
            case LIST, TEXT_ARRAY, OBJECT -> {
                Value value = structured(cell, type);
                if (value instanceof Value.Unusable(String finding) && isStructured(cell)) {
                    throw new BadValueException("the cell in " + Quote.text(name) + " " + finding
                            + ". Correct it, or keep the column as text with --text-columns.");
                }
                require(value.isContainer(), type == Type.OBJECT ? "objects" : "lists", cell);
                yield value;
            }
            case FIELDS -> PythonLiteral.parseOrJson(cell);
        };
    }

    private Value text(String cell) {
        Value text = new Value.Text(FormulaGuard.unguard(cell));
        // Bare text under this name would be taken for the whole of the metadata.
        return name.equalsIgnoreCase("metadata") ? new Value.Fields(Map.of(name, text)) : text;
    }

    private void require(boolean fits, String kind, String cell) throws BadValueException {
        if (!fits) {
            throw new BadValueException(
                    "the column " + Quote.text(name) + " holds " + kind + ", but this row has " + Quote.text(cell)
                            + ". Correct or empty the cell, or keep the column as text with --text-columns.");
        }
    }

    private static String unwrapped(String cell) {
        Matcher scalar = NUMPY_SCALAR.matcher(cell);
        return scalar.matches() ? scalar.group(scalar.group(1) != null ? 1 : scalar.group(2) != null ? 2 : 3) : cell;
    }

    private static boolean isBoolean(String cell) {
        return cell.strip().equalsIgnoreCase("true") || cell.strip().equalsIgnoreCase("false");
    }

    private static boolean isPostgresBoolean(String cell) {
        return cell.equals("t") || cell.equals("f");
    }

    /** What plainly is Python counts even if it cannot be read, so that it is reported and not stored as text. */
    private static boolean isStructured(String cell) {
        boolean bracketed = cell.startsWith("[")
                || cell.startsWith("{")
                || cell.startsWith("array(")
                || TUPLE.matcher(cell).matches();
        return (cell.startsWith("['") && cell.endsWith("]"))
                || (cell.startsWith("{'") && cell.endsWith("}"))
                || (bracketed && structured(cell, Type.LIST).isContainer());
    }

    private static Value structured(String cell, Type type) {
        if (type == Type.OBJECT && cell.equals("{}")) {
            return new Value.Fields(Map.of());
        }
        Value array = PostgresArray.parse(cell, type == Type.TEXT_ARRAY);
        return array != null ? array : PythonLiteral.parseOrJson(cell);
    }

    @Override
    public String toString() {
        return type == Type.FIELDS ? "the fields in " + Quote.text(name) : Quote.text(name) + " (" + type.label + ")";
    }
}
