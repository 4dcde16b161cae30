package dev.sheaf.cli.formats.fields;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.util.List;
import java.util.Map;

/** What a field or a cell holds, whatever the format that it came from. */
public sealed interface Value {
    /** The most values in one row, which bounds the memory that a row takes however well it was compressed. */
    int MOST_IN_A_ROW = 2_000_000;

    /** Inside metadata a null is kept as written, but NaN, which JSON cannot spell, is left out. */
    enum Missing implements Value {
        NULL,
        NAN
    }

    record Text(String text) implements Value {}

    /** A number with the digits that it was written with. */
    record Numeral(String digits) implements Value {}

    /** A number that was stored in binary, with 32 bits or fewer if {@code single}. */
    record Real(double number, boolean single) implements Value {}

    record Bool(boolean truth) implements Value {}

    record Items(List<Value> items) implements Value {}

    record Fields(Map<String, Value> fields) implements Value {}

    /**
     * Something that cannot be stored. It makes a bad row, unless its field is ignored.
     *
     * @param finding continues a sentence about the field: "holds bytes that are not text"
     */
    record Unusable(String finding) implements Value {}

    static Value of(float number) {
        return Float.isNaN(number) ? Missing.NAN : new Real(number, true);
    }

    static Value of(double number) {
        return Double.isNaN(number) ? Missing.NAN : new Real(number, false);
    }

    static Value of(long number) {
        return new Numeral(Long.toString(number));
    }

    static Value ofUtf8(byte[] bytes) {
        try {
            return new Text(UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes)).toString());
        } catch (CharacterCodingException _) {
            return new Unusable("holds bytes that are not UTF-8 text");
        }
    }

    default boolean isNumber() {
        return this instanceof Numeral || this instanceof Real;
    }

    default boolean isContainer() {
        return this instanceof Items || this instanceof Fields;
    }

    /** True for a list that starts as a vector does. */
    default boolean isNumberList() {
        return this instanceof Items(var items)
                && !items.isEmpty()
                && (items.getFirst().isNumber() || items.getFirst() == Missing.NAN);
    }
}
