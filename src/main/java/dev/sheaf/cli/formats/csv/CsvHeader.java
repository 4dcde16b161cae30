package dev.sheaf.cli.formats.csv;

import de.siegmar.fastcsv.reader.CsvRecord;
import dev.sheaf.cli.formats.BadFileException;
import dev.sheaf.cli.formats.ReadOptions;
import dev.sheaf.cli.formats.fields.FieldPath;
import dev.sheaf.cli.formats.fields.NumberedColumns;
import dev.sheaf.cli.formats.fields.PluralNames;
import dev.sheaf.cli.formats.fields.VectorText;
import dev.sheaf.error.Quote;
import java.io.IOException;
import java.io.StringReader;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The names of a table's columns, and what each column is for.
 *
 * @param line 0 for a table with no header
 * @param keyColumn {@link #NONE} when no column holds just the key
 * @param vectorColumns one column that holds whole vectors, one for each dimension, or none if a path leads to them
 */
public record CsvHeader(long line, char separator, List<String> names, int keyColumn, List<Integer> vectorColumns) {
    static final int NONE = -1;

    private static final int MOST_LINES_ABOVE = 50;
    private static final List<Character> SEPARATORS = List.of(',', ';', '\t', '|');
    private static final Pattern EDGES = Pattern.compile("^[\\s\\p{Z}\\uFEFF]++|[\\s\\p{Z}]++$");

    /** Finds the first line that, split at one of the usual separators, names a key and a vector. */
    public static @Nullable CsvHeader find(String startOfFile, ReadOptions options) throws IOException {
        if (!options.columns().isEmpty()) {
            return given(startOfFile, options);
        }
        List<String> lines = startOfFile.lines().limit(MOST_LINES_ABOVE + 1).toList();
        for (int i = 0; i < lines.size(); i++) {
            for (char separator : SEPARATORS) {
                List<String> names = PluralNames.ofTable(firstRecord(lines.get(i), separator, 0), options);
                List<String> cells =
                        names.size() > 1 || i == 0 ? firstRecord(startOfFile, separator, i + 1) : List.of();
                CsvHeader header = new Candidate(i + 1, separator, names, cells, options).match();
                if (header != null) {
                    return header;
                }
            }
        }
        return keyAndVector(startOfFile, options);
    }

    public static BadFileException notFound(String startOfFile, ReadOptions options) throws IOException {
        for (char separator : SEPARATORS) {
            List<String> names = firstRecord(startOfFile, separator, 0);
            if (!options.numberRows()
                    && names.stream().anyMatch(name -> ReadOptions.contains(options.vectorNames(), name))) {
                return new BadFileException("its header, " + Quote.text(String.join(", ", names))
                        + ", names no key column (" + String.join(", ", options.keyNames())
                        + "). Name one with --key-field, or use --number-rows.");
            }
            List<String> cells = firstRecord(startOfFile, separator, 1);
            List<String> vectors = IntStream.range(0, cells.size() == names.size() ? cells.size() : 0)
                    .filter(column -> VectorText.evidentLength(cells.get(column)) > 0
                            && VectorText.evidentLength(names.get(column)) == 0)
                    .mapToObj(column -> Quote.text(names.get(column)))
                    .limit(5)
                    .toList();
            if (vectors.size() > 1 && options.vectorField() == null) {
                return new BadFileException("the vector could be " + String.join(" or ", vectors)
                        + ". Name the right one with --vector-field, and leave out the others with --ignore-fields.");
            }
        }
        return new BadFileException("no line near the top names both a key column ("
                + (options.numberRows() ? "not needed" : String.join(", ", options.keyNames()))
                + ") and a vector column ("
                + String.join(", ", options.vectorNames()) + ", or v0, v1, ...). The file starts with "
                + Quote.text(startOfFile.strip().lines().findFirst().orElse(""))
                + ". Use --key-field, --vector-field or --number-rows. If it has no header, name the columns in order,"
                + " as in --columns id,text,embedding. In a bare matrix, the first line must be all numbers:"
                + " start each line above it with #.");
    }

    private static CsvHeader given(String startOfFile, ReadOptions options) throws IOException {
        for (char separator : SEPARATORS) {
            List<String> cells = firstRecord(startOfFile, separator, 0);
            if (cells.size() == options.columns().size()) {
                CsvHeader header = new Candidate(0, separator, options.columns(), cells, options).match();
                if (header == null) {
                    throw new BadFileException("--columns does not name both a key and a vector. Call them key and"
                            + " vector, or use --key-field, --vector-field or --number-rows.");
                }
                return header;
            }
        }
        throw new BadFileException("--columns has " + options.columns().size() + " names, but the first row, "
                + Quote.text(startOfFile.strip()) + ", has another number of cells. Name every column.");
    }

    /** A vector alone, or after one other cell, needs no header. */
    private static @Nullable CsvHeader keyAndVector(String startOfFile, ReadOptions options) throws IOException {
        for (char separator : SEPARATORS) {
            List<String> cells = firstRecord(startOfFile, separator, 0);
            if ((cells.size() == 1 || cells.size() == 2) && VectorText.evidentLength(cells.getLast()) > 0) {
                List<String> names = cells.size() == 1 ? List.of("vector") : List.of("key", "vector");
                return new Candidate(0, separator, names, cells, options).match();
            }
        }
        return null;
    }

    private static List<String> firstRecord(String text, char separator, int skippedLines) throws IOException {
        try {
            CsvRecord record = new CsvRecords(new StringReader(text), separator, skippedLines).next();
            return record == null
                    ? List.of()
                    : record.getFields().stream()
                            .map(name -> EDGES.matcher(name).replaceAll(""))
                            .toList();
        } catch (BadFileException _) {
            return List.of(); // A title, or the wrong separator.
        }
    }

    /** @param cells the row below the names */
    private record Candidate(long line, char separator, List<String> names, List<String> cells, ReadOptions options) {
        @Nullable
        CsvHeader match() {
            int key = indexOf(options.keyNames());
            List<Integer> vector = vectorColumns();
            boolean keyed = key != NONE
                    || options.numberRows()
                    || isPathIntoACell(options.keyField())
                    || (options.keyField() == null && (hasIndex(names) || isBareMatrix(vector)));
            return keyed && (!vector.isEmpty() || isPathIntoACell(options.vectorField()))
                    ? new CsvHeader(line, separator, names, key, vector)
                    : null;
        }

        private boolean isBareMatrix(List<Integer> vector) {
            return vector.size() == names.size() && (vector.size() > 1 ? cells.size() == names.size() : line <= 1);
        }

        private boolean isPathIntoACell(@Nullable String path) {
            return path != null && indexOf(List.of(FieldPath.root(path))) != NONE;
        }

        private List<Integer> vectorColumns() {
            int named = indexOf(options.vectorNames());
            if (named != NONE) {
                return List.of(named);
            }
            List<Integer> series = NumberedColumns.among(names, options.vectorField());
            if (options.vectorField() != null || cells.size() != names.size()) {
                return series;
            }
            List<Integer> lists = IntStream.range(0, cells.size())
                    .filter(column -> !ReadOptions.contains(options.ignoredFields(), names.get(column)))
                    .filter(column -> VectorText.evidentLength(cells.get(column)) > series.size())
                    .boxed()
                    .toList();
            // A name that is itself a vector belongs to a row of data.
            return lists.size() == 1 && VectorText.evidentLength(names.get(lists.getFirst())) == 0 ? lists : series;
        }

        private int indexOf(List<String> wanted) {
            for (String name : wanted) {
                for (int column = 0; column < names.size(); column++) {
                    if (names.get(column).equalsIgnoreCase(name)
                            && !ReadOptions.contains(options.ignoredFields(), name)) {
                        return column;
                    }
                }
            }
            return NONE;
        }
    }

    /** pandas writes a frame's index as a first column with no name. */
    private static boolean hasIndex(List<String> names) {
        return names.size() > 1 && names.getFirst().isEmpty();
    }

    boolean hasIndex() {
        return hasIndex(names);
    }

    /** True for KEY,VECTOR,GENRE or Key,Vector,Genre, where capitals are the header's style and not part of a name. */
    boolean isCapitalised() {
        return line > 0 && names.stream().noneMatch(name -> !name.isEmpty() && Character.isLowerCase(name.charAt(0)));
    }
}
