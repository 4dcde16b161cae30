package dev.sheaf.cli.formats.csv;

import static java.util.stream.Collectors.joining;

import de.siegmar.fastcsv.reader.CsvRecord;
import dev.sheaf.cli.formats.BadFileException;
import dev.sheaf.cli.formats.BadValueException;
import dev.sheaf.cli.formats.FormulaGuard;
import dev.sheaf.cli.formats.ReadOptions;
import dev.sheaf.cli.formats.Row;
import dev.sheaf.cli.formats.RowReader;
import dev.sheaf.cli.formats.fields.RowMapper;
import dev.sheaf.cli.formats.fields.Value;
import dev.sheaf.cli.formats.fields.VectorText;
import dev.sheaf.error.Quote;
import java.io.IOException;
import java.io.Reader;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Queue;
import java.util.Set;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Reads a table. The first rows decide the decimal mark and each column's type, and the user is told the outcome. */
public final class CsvTableReader implements RowReader {
    private static final int SAMPLE_ROWS = 1_000;
    private static final int SAMPLE_CHARACTERS = 2 << 20;
    private static final Pattern TOTAL = Pattern.compile("(?i)(grand |sub)?totals?:?|summe|sum|gesamt|合計|合计|總計|总计");
    private static final Pattern LOCAL_DATE = Pattern.compile(
            "(?:\\d\\d?[-/. ](?:\\d\\d?|\\p{L}{3,9})[-/. ]\\d{4}|\\d{4}[/.]\\d\\d?[/.]\\d\\d?)(?: [\\d:. APM]+)?");

    private final ReadOptions options;
    private final RowMapper mapper;
    private final CsvHeader header;
    private final CsvRecords records;
    private final Queue<CsvRecord> sample = new ArrayDeque<>();
    private final List<CsvColumn> columns = new ArrayList<>();
    private final CsvNumbers numbers;
    private final int namedWidth;
    private final double[] columnSums;

    public CsvTableReader(Reader text, CsvHeader header, RowMapper mapper) throws IOException {
        options = mapper.options();
        this.mapper = mapper;
        this.header = header;
        records = new CsvRecords(text, header.separator(), header.line());
        namedWidth = IntStream.range(0, header.names().size())
                        .filter(column -> !header.names().get(column).isEmpty())
                        .max()
                        .orElse(0)
                + 1;
        columnSums = new double[header.vectorColumns().size()];
        readSample();
        numbers = new CsvNumbers(options.decimalComma() || sampleHasDecimalCommas());
        chooseColumns();
        describe(mapper::note);
    }

    private void readSample() throws IOException {
        for (long characters = 0; sample.size() < SAMPLE_ROWS && characters < SAMPLE_CHARACTERS; ) {
            CsvRecord record = records.next();
            if (record == null) {
                return;
            }
            sample.add(record);
            characters += record.getFields().stream()
                    .mapToLong(cell -> cell.length() + 1)
                    .sum();
        }
    }

    private boolean sampleHasDecimalCommas() {
        // A cell such as "1,2" in the column of whole vectors is two numbers, and in the key column it is a name.
        int wholeVectors =
                header.vectorColumns().size() == 1 ? header.vectorColumns().getFirst() : CsvHeader.NONE;
        return header.separator() != ','
                && IntStream.range(0, namedWidth)
                        .filter(column -> column != wholeVectors && column != header.keyColumn())
                        .filter(column -> !ReadOptions.contains(
                                options.textColumns(), header.names().get(column)))
                        .anyMatch(column -> sampled(column).stream().anyMatch(CsvNumbers::provesDecimalComma));
    }

    private List<String> sampled(int column) {
        return sample.stream()
                .filter(record -> column < record.getFieldCount())
                .map(record -> record.getField(column))
                .filter(cell -> !cell.isEmpty())
                .toList();
    }

    private void chooseColumns() throws BadFileException {
        Set<Integer> vectorColumns = Set.copyOf(header.vectorColumns());
        Set<String> seen = new HashSet<>();
        boolean lowerCase = lowersCase();
        for (int column = 0; column < namedWidth; column++) {
            String written = header.names().get(column);
            String name = lowerCase ? written.toLowerCase(Locale.ROOT) : written;
            if (name.isEmpty() || ReadOptions.contains(options.ignoredFields(), name)) {
                continue;
            }
            if (!seen.add(name)) {
                throw new BadFileException(
                        "line " + header.line(), "two columns are named " + Quote.text(name) + ". Rename one.");
            }
            if (column != header.keyColumn() && !vectorColumns.contains(column)) {
                columns.add(new CsvColumn(column, name, typeOf(column, name)));
            }
        }
    }

    private boolean lowersCase() {
        return header.isCapitalised() && !options.keepHeaderCase();
    }

    private CsvColumn.Type typeOf(int column, String name) {
        if (ReadOptions.contains(options.textColumns(), name)) {
            return CsvColumn.Type.VERBATIM;
        }
        return name.equalsIgnoreCase("metadata") ? CsvColumn.Type.FIELDS : CsvColumn.Type.of(sampled(column), numbers);
    }

    private void describe(Consumer<String> notes) {
        if (header.line() > 1) {
            notes.accept("The header is on line " + header.line() + "; the lines above it are not data.");
        }
        if (header.hasIndex() && (header.keyColumn() != CsvHeader.NONE || options.numberRows())) {
            notes.accept("The first column has no name, and is left out as a row counter.");
        }
        notes.accept("Columns: key " + describeKey() + "; vector " + describeVector()
                + "; metadata "
                + (columns.isEmpty()
                        ? "none"
                        : columns.stream().map(CsvColumn::toString).collect(joining(", ")))
                + (numbers.decimalComma() ? "; decimal commas." : "."));
        if (columns.stream()
                .anyMatch(column -> !column.name().equals(header.names().get(column.position())))) {
            notes.accept("The whole header is capitalised, so field names are in lower case (see --keep-header-case).");
        }
        columns.stream()
                .filter(column -> column.type() == CsvColumn.Type.TEXT)
                .forEach(column -> explainText(column, notes));
    }

    /** Tells of a text column that its writer probably meant as something else. */
    private void explainText(CsvColumn column, Consumer<String> notes) {
        List<String> cells = sampled(column.position());
        if (cells.isEmpty()) {
            return;
        }
        String name = Quote.text(column.name());
        String example = " such as " + Quote.text(cells.getFirst()) + ", which stay text. ";
        if (cells.stream().allMatch(CsvNumbers::hasUnit)) {
            notes.accept(name + " holds amounts" + example + "To filter on their size, remove the unit.");
        } else if (cells.stream().allMatch(LOCAL_DATE.asMatchPredicate())) {
            notes.accept(name + " holds dates" + example + "To filter on a range of them, write them like 2024-03-01.");
        } else if (cells.stream().allMatch(cell -> cell.startsWith("[") && cell.endsWith("]"))) {
            notes.accept(name + " holds cells" + example + "A list's strings need quotes; from DuckDB, write Parquet.");
        }
    }

    private String describeKey() {
        if (header.keyColumn() != CsvHeader.NONE) {
            return nameOf(header.keyColumn());
        }
        if (options.keyField() != null && !options.numberRows()) {
            return Quote.text(options.keyField());
        }
        return header.hasIndex() && !options.numberRows() ? "in the unnamed first column" : "by row number";
    }

    private String describeVector() {
        List<Integer> vector = header.vectorColumns();
        return vector.isEmpty()
                ? Quote.text(String.valueOf(options.vectorField()))
                : nameOf(vector.getFirst()) + (vector.size() > 1 ? " to " + nameOf(vector.getLast()) : "");
    }

    private String nameOf(int column) {
        return Quote.text(header.names().get(column));
    }

    @Override
    public @Nullable Row next() throws IOException {
        CsvRecord record = sample.isEmpty() ? records.next() : sample.remove();
        if (record == null) {
            return null;
        }
        String place = "line " + records.lineOf(record);
        try {
            return toRow(place, record.getFields());
        } catch (BadValueException e) {
            return mapper.bad(place, e);
        }
    }

    private Row toRow(String place, List<String> cells) throws BadValueException {
        checkWidth(cells);
        float[] vector = header.vectorColumns().isEmpty() ? null : vector(cells);
        var fields = new LinkedHashMap<String, Value>();
        for (int i = 0; i < columns.size(); i++) {
            String cell = cells.get(columns.get(i).position());
            CsvColumn column = typedColumn(i, cell);
            Value value = column.read(cell, numbers);
            if (column.type() == CsvColumn.Type.TEXT && CsvColumn.meansMissing(cell)) {
                mapper.note(Quote.text(cell) + " in " + Quote.text(column.name())
                        + " is read as a missing value (see --text-columns).");
            }
            fields.put(column.name(), value);
        }
        int keyColumn = header.keyColumn() == CsvHeader.NONE && header.hasIndex() ? 0 : header.keyColumn();
        String key = keyColumn == CsvHeader.NONE
                ? Long.toString(mapper.rowNumber())
                : FormulaGuard.unguard(cells.get(keyColumn));
        if (vector != null && columnSums.length > 1) {
            refuseTotals(key, vector, mapper.rowNumber());
        }
        if (header.keyColumn() != CsvHeader.NONE) {
            fields.put(header.names().get(keyColumn), new Value.Text(key));
        }
        return mapper.map(place, fields, vector, key);
    }

    /** A column that was empty in the first rows takes the type of its first filled cell. */
    private CsvColumn typedColumn(int number, String cell) {
        CsvColumn column = columns.get(number);
        if (column.type() == CsvColumn.Type.EMPTY && !cell.isEmpty() && !CsvColumn.meansMissing(cell)) {
            column = new CsvColumn(column.position(), column.name(), CsvColumn.Type.of(List.of(cell), numbers));
            columns.set(number, column);
            mapper.note("A column that was empty so far is read as " + column + ".");
        }
        return column;
    }

    /** With a column for each dimension, a spreadsheet's row of totals would otherwise pass for a vector. */
    private void refuseTotals(String key, float[] vector, long number) throws BadValueException {
        boolean isSum = number > 0 && TOTAL.matcher(key).matches();
        for (int i = 0; i < vector.length; i++) {
            isSum = isSum && Math.abs(vector[i] - columnSums[i]) <= 0.01 * Math.max(1, Math.abs(columnSums[i]));
            columnSums[i] += vector[i];
        }
        if (isSum) {
            throw new BadValueException("the row " + Quote.text(key) + " is the sum of the rows above it. Remove it.");
        }
    }

    private void checkWidth(List<String> cells) throws BadValueException {
        if (cells.size() == 1 && cells.getFirst().equals("```")) {
            throw new BadValueException("a Markdown code fence (```) is not CSV. Remove it.");
        }
        if (cells.size() < namedWidth) {
            throw new BadValueException("it has " + cells.size() + " of the header's " + namedWidth
                    + " cells. Add the missing ones, or remove the line if it is not data.");
        }
        for (int column = 1; column < cells.size(); column++) {
            if ((column >= namedWidth || header.names().get(column).isEmpty())
                    && !cells.get(column).isBlank()) {
                throw new BadValueException("cell " + (column + 1) + " holds " + Quote.text(cells.get(column))
                        + ", but the header names no such column. Name it, or put double quotes around cells that"
                        + " contain " + Quote.text(String.valueOf(header.separator())) + ".");
            }
        }
    }

    private float[] vector(List<String> cells) throws BadValueException {
        List<Integer> positions = header.vectorColumns();
        if (positions.size() == 1) {
            return VectorText.parse(cells.get(positions.getFirst()));
        }
        var values = new float[positions.size()];
        for (int i = 0; i < values.length; i++) {
            values[i] = numbers.component(cells.get(positions.get(i)), i);
        }
        return values;
    }
}
