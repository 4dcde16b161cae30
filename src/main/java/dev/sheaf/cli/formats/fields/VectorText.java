package dev.sheaf.cli.formats.fields;

import com.fasterxml.jackson.core.io.NumberInput;
import dev.sheaf.catalog.Limits;
import dev.sheaf.cli.formats.BadValueException;
import dev.sheaf.error.Quote;
import java.text.Normalizer;
import java.util.regex.Pattern;

/** Reads a vector from text as JSON, NumPy, PostgreSQL or a person would write it. */
public final class VectorText {
    private static final Pattern WRAPPER = Pattern.compile("\\{\\s*\"float32\"\\s*:(.*)}", Pattern.DOTALL);
    private static final Pattern SPACES = Pattern.compile("\\s+");

    private VectorText() {}

    public static float[] parse(String cell) throws BadValueException {
        String text = withoutBrackets(plain(cell));
        if (text.isEmpty()) {
            throw empty();
        }
        // Where semicolons part the numbers, a comma can only be a decimal mark.
        int most = Limits.MOST_DIMENSIONS + 1;
        String[] parts = text.contains(";")
                ? text.replace(',', '.').split(";", most)
                : text.contains(",") ? text.split(",", most) : SPACES.split(text, most);
        checkLength(parts.length);
        var values = new float[parts.length];
        for (int i = 0; i < parts.length; i++) {
            values[i] = number(parts[i].strip(), i);
        }
        return values;
    }

    /** Turns full-width characters, no-break spaces and the typographic minus into their ASCII forms. */
    public static String plain(String cell) {
        return Normalizer.normalize(cell, Normalizer.Form.NFKC)
                .replace('\u2212', '-')
                .strip();
    }

    private static String withoutBrackets(String text) throws BadValueException {
        var wrapper = WRAPPER.matcher(text);
        String list = wrapper.matches() ? wrapper.group(1).strip() : text;
        int kind = list.isEmpty() ? -1 : "[({".indexOf(list.charAt(0));
        if (kind < 0) {
            return list;
        }
        if (list.charAt(list.length() - 1) != "])}".charAt(kind)) {
            throw new BadValueException("the vector " + Quote.text(list) + " has no closing bracket, so it was cut"
                    + " short. Write it whole, and in a CSV file put it in double quotes.");
        }
        return list.substring(1, list.length() - 1).strip();
    }

    /** Reads the value at a position of a vector. */
    public static float number(String text, int position) throws BadValueException {
        if (text.equals("...")) {
            throw new BadValueException("the vector was printed with '...' in place of most of its values."
                    + " Write it out whole, in Python with tolist().");
        }
        try {
            float value = isDecimal(text) ? NumberInput.parseFloat(text, true) : Float.NaN;
            if (Float.isFinite(value)) {
                return value;
            }
        } catch (NumberFormatException _) {
            // Gets the same message as any other word.
        }
        throw notFinite(text, position);
    }

    // Java's parser also takes "1f", "0x1p3" and "NaN".
    private static boolean isDecimal(String text) {
        for (int i = 0; i < text.length(); i++) {
            char c = text.charAt(i);
            if ((c < '0' || c > '9') && c != '.' && c != '-' && c != '+' && c != 'e' && c != 'E') {
                return false;
            }
        }
        return true;
    }

    public static BadValueException notFinite(String written, int position) {
        return new BadValueException("the vector has " + Quote.text(written) + " at position " + position
                + ", which is not a finite float32 number. Write numbers like -0.25 or 1e-3, up to 3.4e38 in size.");
    }

    public static void checkLength(int length) throws BadValueException {
        if (length == 0) {
            throw empty();
        }
        if (length > Limits.MOST_DIMENSIONS) {
            throw new BadValueException("the vector has more than " + Quote.number(Limits.MOST_DIMENSIONS)
                    + " values. Give each vector a row of its own.");
        }
    }

    private static BadValueException empty() {
        return new BadValueException("the vector is empty. Fill it in, or remove the row.");
    }

    /** Writes the shortest decimals that read back as the same float32 values. */
    public static String format(float[] values) {
        var text = new StringBuilder(values.length * 12 + 2).append('[');
        for (int i = 0; i < values.length; i++) {
            text.append(i == 0 ? "" : ",").append(values[i]);
        }
        return text.append(']').toString();
    }
}
