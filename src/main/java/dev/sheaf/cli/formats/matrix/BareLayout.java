package dev.sheaf.cli.formats.matrix;

import dev.sheaf.catalog.Limits;
import dev.sheaf.cli.formats.BadFileException;
import dev.sheaf.cli.formats.ReadOptions;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.OptionalLong;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The shape of a text whose lines are numbers, perhaps after a word: a matrix as numpy.savetxt writes it, or the word
 * vectors of GloVe, word2vec and fastText.
 *
 * @param headerLines comments, a line of column numbers, or word2vec's line of counts
 * @param announcedRows from word2vec's line of counts
 */
public record BareLayout(char separator, int dimension, boolean keyed, int headerLines, OptionalLong announcedRows) {
    private static final int SAMPLE_LINES = 50;
    private static final Pattern COUNTS = Pattern.compile(" *(\\d{1,12})[ \\t]+(\\d{1,5}) *");
    private static final Pattern NUMBER =
            Pattern.compile("[-+]?(?:(?:\\d++[.,]?\\d*+|\\.\\d++)(?:[eE][-+]?\\d++)?|(?i:nan|inf))");

    /** Returns null if the lines at the start of a file are not of this kind. */
    public static @Nullable BareLayout of(String start, ReadOptions options) {
        if (options.vectorField() != null || !options.columns().isEmpty()) {
            return null;
        }
        List<String> all = start.lines()
                .filter(line -> !isEmptyRow(line))
                .limit(2 * SAMPLE_LINES)
                .toList();
        int comments = (int) all.stream().takeWhile(BareLayout::isComment).count();
        List<String> lines = all.subList(comments, Math.min(all.size(), comments + SAMPLE_LINES));
        if (lines.isEmpty()) {
            return null;
        }
        Matcher counts = COUNTS.matcher(lines.getFirst());
        if (counts.matches() && lines.size() > 1) {
            int dimension = Integer.parseInt(counts.group(2));
            List<String> cells = split(lines.get(1), ' ');
            if (dimension > 1 && cells.size() > dimension && trailingNumbers(cells) >= dimension) {
                return new BareLayout(
                        ' ', dimension, true, comments + 1, OptionalLong.of(Long.parseLong(counts.group(1))));
            }
        }
        char separator = Stream.of(' ', ',', ';')
                .max(Comparator.comparingInt(each -> trailingNumbers(split(lines.getFirst(), each))))
                .orElseThrow();
        return infer(lines.stream().map(line -> split(line, separator)).toList(), separator, comments, options);
    }

    private static @Nullable BareLayout infer(List<List<String>> rows, char separator, int above, ReadOptions options) {
        List<String> first = rows.getFirst();
        int numbers = trailingNumbers(first);
        if (numbers < 2
                || rows.stream().filter(row -> trailingNumbers(row) >= 2).count() * 2 < rows.size()) {
            return null;
        }
        boolean numbersColumns = numbersColumns(rows, numbers, options);
        boolean firstIsKey = "0".equals(options.keyField());
        if ((options.keyField() != null && !firstIsKey) || (numbersColumns && numbers < first.size())) {
            return null;
        }
        List<List<String>> data = rows.subList(numbersColumns ? 1 : 0, rows.size());
        long words = data.stream().filter(row -> !isNumber(row.getFirst())).count();
        boolean keyed = firstIsKey || numbers < first.size() || words * 2 > data.size();
        // A first word that is a number, as in "2010 0.1 0.2", looks like one more dimension.
        int dimension = keyed && numbers == first.size() && !numbersColumns ? numbers - 1 : numbers;
        if (keyed
                && separator != ' '
                && first.size() - dimension > 1
                && !first.getFirst().startsWith("\"")) {
            return null; // Several columns of text, which need names.
        }
        if (keyed && first.getFirst().matches(".* -?\\d*[.,]\\d+(e.*)?")) {
            return null; // "cat 0.1,0.2", whose first number would end up in the key.
        }
        return new BareLayout(separator, dimension, keyed, above + (numbersColumns ? 1 : 0), OptionalLong.empty());
    }

    /** True if the first line is 0,1,2,... and can hardly be a vector. */
    private static boolean numbersColumns(List<List<String>> rows, int numbers, ReadOptions options) {
        List<String> names = rows.getFirst()
                .subList(rows.getFirst().size() - numbers, rows.getFirst().size());
        int from = names.getFirst().equals("1") ? 1 : 0;
        return IntStream.range(0, numbers).allMatch(i -> names.get(i).equals(Integer.toString(from + i)))
                && (options.numberRows()
                        || numbers > 8
                        || (from == 0 && rows.stream().flatMap(List::stream).anyMatch(cell -> cell.contains("."))));
    }

    /** Whole numbers in the first column, beside fractions, are as likely ids or labels as a dimension. */
    void requireClearFirstColumn(String start, ReadOptions options) throws BadFileException {
        if (announcedRows.isPresent() || (keyed ? options.keyField() != null : options.numberRows())) {
            return;
        }
        List<List<String>> rows = start.lines()
                .filter(line -> !isEmptyRow(line))
                .skip(headerLines)
                .limit(SAMPLE_LINES)
                .map(line -> split(line, separator))
                .filter(row -> trailingNumbers(row) >= dimension)
                .map(row -> row.subList(row.size() - dimension, row.size()))
                .toList();
        // numpy.savetxt spells ids like the other numbers, and pandas spells a value of 3 as 3.0.
        Predicate<String> isWhole = rows.stream().allMatch(row -> row.getFirst().matches("-?\\d+"))
                ? cell -> cell.matches("-?\\d+")
                : cell -> wholeNumber(cell) != null;
        long fractions =
                rows.stream().flatMap(List::stream).filter(isWhole.negate()).count();
        if (rows.stream().map(List::getFirst).allMatch(isWhole)
                && rows.stream().map(List::getFirst).distinct().count() > 1
                && fractions >= 0.9 * rows.size() * (dimension - 1)) {
            throw new BadFileException(
                    keyed
                            ? "it has no header, and the column after the keys holds whole numbers, unlike the others."
                                    + " If they belong to the vectors, use --key-field 0. If not, add a header such as"
                                    + " key,year,v0,v1."
                            : "it has no header, and its first column holds whole numbers, unlike the others. If they"
                                    + " are keys, use --key-field 0. If they belong to the vectors, use --number-rows.");
        }
    }

    /** Returns 7 for "7" and for "7.000e+00", and null for anything but a whole number. */
    static @Nullable Long wholeNumber(String cell) {
        double number = isNumber(cell) && !Character.isLetter(cell.charAt(cell.length() - 1))
                ? Double.parseDouble(cell.replace(',', '.'))
                : Double.NaN;
        return number == Math.rint(number) && Math.abs(number) < 1e15 ? Long.valueOf((long) number) : null;
    }

    /** "# 0.1 0.2" is the vector of the word "#". */
    static boolean isComment(String line) {
        if (line.matches("sep=.\\s*")) {
            return true; // Excel's hint.
        }
        List<String> cells = line.startsWith("#") ? split(line, ' ') : List.of();
        return !cells.isEmpty() && (cells.size() < 3 || trailingNumbers(cells) < cells.size() - 1);
    }

    /** A tab may follow the key, whatever the separator. A no-break space is a word in fastText's files. */
    static List<String> split(String line, char separator) {
        var cells = new ArrayList<String>();
        int start = 0;
        for (int i = 0; i <= line.length() && cells.size() <= 2 * Limits.MOST_DIMENSIONS; i++) {
            char c = i < line.length() ? line.charAt(i) : separator;
            if (c == separator || (c == '\t' && (separator == ' ' || cells.isEmpty()))) {
                if (separator != ' ') {
                    cells.add(trimmed(line.substring(start, i), cells));
                } else if (i > start) {
                    cells.add(line.substring(start, i));
                }
                start = i + 1;
            }
        }
        if (cells.size() > 1 && cells.getLast().isEmpty()) {
            cells.removeLast();
        }
        return cells;
    }

    /** A number loses its quotes. The pieces of a quoted key keep their spaces, to be joined again. */
    private static String trimmed(String cell, List<String> earlier) {
        String bare = cell.strip();
        if (bare.length() > 2
                && bare.startsWith("\"")
                && bare.endsWith("\"")
                && isNumber(bare.substring(1, bare.length() - 1))) {
            return bare.substring(1, bare.length() - 1);
        }
        boolean inQuotes = cell.startsWith("\"")
                || (!earlier.isEmpty() && earlier.getFirst().startsWith("\""));
        return inQuotes && !isNumber(bare) ? cell : bare;
    }

    /** A spreadsheet saves an empty row as its separators. */
    static boolean isEmptyRow(String line) {
        return line.chars().allMatch(c -> c == ',' || c == ';' || Character.isWhitespace(c));
    }

    static boolean isNumber(String cell) {
        return NUMBER.matcher(cell).matches();
    }

    private static int trailingNumbers(List<String> cells) {
        return (int) cells.reversed().stream().takeWhile(BareLayout::isNumber).count();
    }
}
