package dev.sheaf.cli.formats.fields;

import com.fasterxml.jackson.core.io.NumberInput;
import dev.sheaf.catalog.Limits;
import dev.sheaf.cli.formats.BadValueException;
import dev.sheaf.error.Quote;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.text.Normalizer;
import java.util.Base64;
import java.util.List;
import java.util.regex.Pattern;

/** Reads a vector as JSON, Python, PostgreSQL, an embedding service or a person would write it. */
public final class VectorText {
    private static final Pattern WRAPPER = Pattern.compile("\\{\\s*\"float32\"\\s*:(.*)}", Pattern.DOTALL);
    private static final Pattern SPACES = Pattern.compile("\\s+");

    private static final Pattern PYTHON = Pattern.compile("\\[\\s*+[\\['\"]|\\[?[A-Za-z][\\w.]*+\\(");
    private static final Pattern BASE64 = Pattern.compile("[A-Za-z0-9+/]{6,}+={0,2}");

    static final String SHORTENED = "was printed with '...' in place of most of its values";

    private VectorText() {}

    public static float[] of(Value value) throws BadValueException {
        return switch (value) {
            case Value.Items(var items)
            when items.size() == 1 && items.getFirst().isNumberList() ->
                of(items.getFirst()); // A model's answer for a batch of one.
            case Value.Items(var items)
            when items.isEmpty() ->
                throw new BadValueException("the vector is empty. Fill it in, or remove the row. Pinecone leaves"
                        + " vectors out of a query's answer without include_values=True.");
            case Value.Items(var items) -> ofItems(items);
            case Value.Text(String text) -> parse(text);
            case Value.Numeral(String digits) -> parse(digits);
            case Value.Unusable(String finding) ->
                throw new BadValueException(
                        "the vector " + finding + ". Write it as a whole list of numbers, in Python with tolist().");
            default ->
                throw new BadValueException(
                        "the vector is neither [0.1, 0.2] nor {\"float32\": [0.1, 0.2]}. Write it so, or name the"
                                + " list with a path such as --vector-field data.values.");
        };
    }

    private static float[] ofItems(List<Value> items) throws BadValueException {
        checkLength(items.size());
        var values = new float[items.size()];
        int position = 0;
        for (Value item : items) {
            values[position] = item instanceof Value.Real(double number, var _) && Float.isFinite((float) number)
                    ? (float) number
                    : number(spelling(item), position);
            position++;
        }
        return values;
    }

    /** Returns a scalar as it would be written, and a list or an object as its opening bracket. */
    public static String spelling(Value value) {
        return switch (value) {
            case Value.Text(String text) -> text;
            case Value.Numeral(String digits) -> digits;
            case Value.Real(double number, var _) -> Double.toString(number);
            case Value.Bool(boolean truth) -> Boolean.toString(truth);
            case Value.Missing missing -> missing == Value.Missing.NAN ? "NaN" : "null";
            case Value.Items _ -> "[";
            case Value.Fields _ -> "{";
            case Value.Unusable _ -> "?";
        };
    }

    /** Returns the length of the vector in a cell that can hardly be anything else, or else 0. */
    public static int evidentLength(String cell) {
        try {
            int length = cell.contains(".") && cell.matches("(?s)\\s*+(?:[\\[{]|array\\(|tensor\\().*")
                    ? parse(cell).length
                    : 0;
            return length > 1 ? length : 0;
        } catch (BadValueException _) {
            return 0;
        }
    }

    public static float[] parse(String cell) throws BadValueException {
        String written = plain(cell);
        if (PYTHON.matcher(written).lookingAt()) {
            Value value = PythonLiteral.parse(written);
            return value instanceof Value.Text ? ofItems(List.of(value)) : of(value);
        }
        if (written.length() % 4 == 0
                && !isDecimal(written)
                && BASE64.matcher(written).matches()) {
            return fromBase64(written);
        }
        String text = withoutBrackets(written);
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

    /** OpenAI's compact form: little-endian float32. Other bytes, read that way, give absurd sizes. */
    private static float[] fromBase64(String text) throws BadValueException {
        var bytes = ByteBuffer.wrap(Base64.getDecoder().decode(text)).order(ByteOrder.LITTLE_ENDIAN);
        var values = new float[bytes.remaining() / Float.BYTES];
        checkLength(values.length);
        bytes.asFloatBuffer().get(values);
        boolean plausible = bytes.remaining() % Float.BYTES == 0;
        for (float value : values) {
            plausible &= Math.abs(value) < 1e6f;
        }
        if (!plausible) {
            throw new BadValueException("the vector " + Quote.text(text) + " is neither a list of numbers nor base64"
                    + " of little-endian float32. Write it like [0.1, 0.2].");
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
            throw new BadValueException("the vector " + SHORTENED + ". Write it out whole, in Python with tolist().");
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

    public static void requireFinite(float[] values) throws BadValueException {
        for (int i = 0; i < values.length; i++) {
            if (!Float.isFinite(values[i])) {
                throw notFinite(Float.toString(values[i]), i);
            }
        }
    }

    private static BadValueException notFinite(String written, int position) {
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
