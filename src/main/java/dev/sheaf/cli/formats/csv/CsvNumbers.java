package dev.sheaf.cli.formats.csv;

import dev.sheaf.cli.formats.BadValueException;
import dev.sheaf.cli.formats.fields.VectorText;
import dev.sheaf.error.Quote;
import java.util.regex.Pattern;

/** Reads the numbers of one table, which has either decimal points or decimal commas. */
record CsvNumbers(boolean decimalComma) {
    private static final Pattern JSON_NUMBER = Pattern.compile("-?(0|[1-9]\\d*)(\\.\\d+)?([eE][-+]?\\d+)?");
    private static final Pattern WITH_COMMA = Pattern.compile("-?\\d+,\\d+([eE][-+]?\\d+)?");
    private static final Pattern MAYBE_THOUSANDS = Pattern.compile("-?[1-9]\\d{0,2}[.,]\\d{3}");
    private static final Pattern GROUPED = Pattern.compile("-?[1-9]\\d{0,2}([., ']\\d{3})++([.,]\\d+)?");
    private static final Pattern CODE = Pattern.compile("0\\d+");
    private static final Pattern WITH_UNIT = Pattern.compile(
            "\\p{Sc}\\h?-?\\d[\\d.,]*+|-?\\d[\\d.,]*+\\h?(\\p{Sc}|%)|-?\\d[\\d.,]*+\\h[\\p{L}\u00B0]{1,3}");
    private static final int MOST_CHARACTERS = 100;

    /** True for 12,5 but not for 1,250, which may be over a thousand. */
    static boolean provesDecimalComma(String cell) {
        return WITH_COMMA.matcher(cell).matches()
                && !MAYBE_THOUSANDS.matcher(cell).matches();
    }

    /** True when a person would call the cell a number, whether or not it can be read without guessing. */
    boolean looksNumeric(String cell) {
        if (cell.length() > MOST_CHARACTERS) {
            return false;
        }
        String text = VectorText.plain(cell);
        return JSON_NUMBER.matcher(text).matches()
                || (decimalComma && WITH_COMMA.matcher(text).matches())
                || (GROUPED.matcher(text).matches() && !text.matches("(\\d+\\.){3}\\d+"));
    }

    static boolean isJsonNumber(String text) {
        return JSON_NUMBER.matcher(text).matches();
    }

    /** True for a postal code or serial number, whose leading zeros a number would lose. */
    static boolean isCode(String cell) {
        return CODE.matcher(cell).matches();
    }

    /** True for $12, 12% or 12 kg. */
    static boolean hasUnit(String cell) {
        return WITH_UNIT.matcher(cell).matches();
    }

    /** Returns the cell as a JSON number with the digits it was written with. */
    String json(String cell, String column) throws BadValueException {
        String text = VectorText.plain(cell);
        String number = decimalComma ? text.replace(',', '.') : text;
        boolean unclear = decimalComma
                && text.contains(".")
                && MAYBE_THOUSANDS.matcher(text).matches();
        if (!unclear && JSON_NUMBER.matcher(number).matches()) {
            return number;
        }
        String remedy = !looksNumeric(text)
                ? "is not one. Correct or empty the cell"
                : "may have a thousands separator. Write it without one"
                        + (decimalComma ? "" : ", say that commas are decimal marks with --decimal-comma");
        throw new BadValueException("the column " + Quote.text(column) + " holds numbers, but " + Quote.text(cell) + " "
                + remedy + ", or keep the column as text with --text-columns.");
    }

    /** Reads one dimension of a vector that is spread over columns. */
    float component(String cell, int position) throws BadValueException {
        String text = VectorText.plain(cell);
        if (!decimalComma && WITH_COMMA.matcher(text).matches()) {
            throw new BadValueException("the vector has " + Quote.text(cell) + " at position " + position
                    + ". If its comma is a decimal mark, say so with --decimal-comma.");
        }
        return VectorText.number(decimalComma && !text.contains(".") ? text.replace(',', '.') : text, position);
    }
}
