package dev.sheaf.cli.formats.csv;

import de.siegmar.fastcsv.reader.CsvRecord;
import dev.sheaf.cli.formats.BadFileException;
import dev.sheaf.cli.formats.ReadOptions;
import dev.sheaf.error.Quote;
import java.io.IOException;
import java.io.StringReader;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The line that names a table's columns, and what each column is for.
 *
 * @param keyColumn {@link #NONE} when rows are numbered
 * @param vectorColumns one column that holds whole vectors, or one for each dimension
 */
record CsvHeader(long line, char separator, List<String> names, int keyColumn, List<Integer> vectorColumns) {
    static final int NONE = -1;

    private static final int MOST_LINES_ABOVE = 50;
    private static final List<Character> SEPARATORS = List.of(',', ';', '\t', '|');
    private static final Pattern NUMBERED = Pattern.compile("(\\D*)(\\d{1,6})");
    private static final Pattern EDGES = Pattern.compile("^[\\s\\p{Z}\\uFEFF]++|[\\s\\p{Z}]++$");

    /** Finds the first line that, split at one of the usual separators, names a key and a vector. */
    static CsvHeader find(String startOfFile, ReadOptions options) throws IOException {
        List<String> lines = startOfFile.lines().limit(MOST_LINES_ABOVE + 1).toList();
        for (int i = 0; i < lines.size(); i++) {
            for (char separator : SEPARATORS) {
                CsvHeader header = match(i + 1, separator, split(lines.get(i), separator), options);
                if (header != null) {
                    return header;
                }
            }
        }
        throw new BadFileException("no line near the top names both a key column ("
                + (options.numberRows() ? "not needed" : String.join(", ", options.keyNames()))
                + ") and a vector column ("
                + String.join(", ", options.vectorNames()) + ", or v0, v1, ...). The file starts with "
                + Quote.text(startOfFile.strip().lines().findFirst().orElse(""))
                + ". Add a header such as key,vector, or use --key-field, --vector-field or --number-rows.");
    }

    private static List<String> split(String line, char separator) throws IOException {
        try {
            CsvRecord record = new CsvRecords(new StringReader(line), separator, 0).next();
            return record == null
                    ? List.of()
                    : record.getFields().stream()
                            .map(name -> EDGES.matcher(name).replaceAll(""))
                            .toList();
        } catch (BadFileException _) {
            return List.of(); // A title, or the wrong separator.
        }
    }

    private static @Nullable CsvHeader match(long line, char separator, List<String> names, ReadOptions options) {
        int key = indexOf(names, options.keyNames(), options);
        int vector = indexOf(names, options.vectorNames(), options);
        List<Integer> vectorColumns = vector == NONE ? numberedColumns(names, options) : List.of(vector);
        if ((key == NONE && !options.numberRows()) || vectorColumns.isEmpty()) {
            return null;
        }
        return new CsvHeader(line, separator, names, key, vectorColumns);
    }

    private static int indexOf(List<String> names, List<String> wanted, ReadOptions options) {
        for (String name : wanted) {
            for (int column = 0; column < names.size(); column++) {
                if (names.get(column).equalsIgnoreCase(name) && !ReadOptions.contains(options.ignoredFields(), name)) {
                    return column;
                }
            }
        }
        return NONE;
    }

    /** Returns the longest unbroken series such as v0, v1, v2, in the order of its numbers. */
    private static List<Integer> numberedColumns(List<String> names, ReadOptions options) {
        Map<String, SortedMap<Integer, Integer>> series = new HashMap<>();
        for (int column = 0; column < names.size(); column++) {
            var name = NUMBERED.matcher(names.get(column));
            if (name.matches()
                    && (options.vectorField() == null || name.group(1).equalsIgnoreCase(options.vectorField()))) {
                series.computeIfAbsent(name.group(1).toLowerCase(Locale.ROOT), _ -> new TreeMap<>())
                        .putIfAbsent(Integer.parseInt(name.group(2)), column);
            }
        }
        return series.values().stream()
                .filter(run ->
                        run.size() > 1 && run.firstKey() <= 1 && run.lastKey() - run.firstKey() == run.size() - 1)
                .max(Comparator.comparingInt(Map::size))
                .map(run -> List.copyOf(run.values()))
                .orElse(List.of());
    }

    /** True for KEY,VECTOR,GENRE or Key,Vector,Genre, where capitals are the header's style and not part of a name. */
    boolean isCapitalised() {
        return names.stream().noneMatch(name -> !name.isEmpty() && Character.isLowerCase(name.charAt(0)));
    }
}
