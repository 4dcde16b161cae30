package dev.sheaf.cli.formats.matrix;

import dev.sheaf.cli.formats.fields.Times;
import dev.sheaf.cli.formats.fields.Value;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.time.temporal.ChronoUnit;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The type of a NumPy array's elements, such as "&lt;f4".
 *
 * @param kind NumPy's letter: f, i and u for numbers, b for booleans, U and S for text, M for times, O for objects
 * @param unit of a time, such as D or ns
 */
public record NpyType(char kind, int bytes, ByteOrder order, String unit) {
    private static final Pattern CODE = Pattern.compile("([<>|=])([a-zA-Z])(\\d{0,6})(?:\\[(\\w+)])?");
    private static final Map<String, ChronoUnit> TIME_UNITS = Map.of(
            "D", ChronoUnit.DAYS,
            "h", ChronoUnit.HOURS,
            "m", ChronoUnit.MINUTES,
            "s", ChronoUnit.SECONDS,
            "ms", ChronoUnit.MILLIS,
            "us", ChronoUnit.MICROS,
            "ns", ChronoUnit.NANOS);

    static NpyType of(String code) {
        Matcher parts = CODE.matcher(code);
        if (!parts.matches()) {
            return new NpyType('?', 0, ByteOrder.LITTLE_ENDIAN, "");
        }
        char kind = parts.group(2).charAt(0);
        return new NpyType(
                kind,
                Integer.parseInt("0" + parts.group(3)) * (kind == 'U' ? Integer.BYTES : 1),
                parts.group(1).equals(">") ? ByteOrder.BIG_ENDIAN : ByteOrder.LITTLE_ENDIAN,
                Objects.requireNonNullElse(parts.group(4), ""));
    }

    public boolean isNumber() {
        return "fiu".indexOf(kind) >= 0 && List.of(1, 2, 4, 8).contains(bytes) && !(kind == 'f' && bytes == 1);
    }

    public boolean isPickled() {
        return kind == 'O';
    }

    /** True if {@link #value} can read it. */
    public boolean isPlain() {
        return isNumber()
                || (bytes > 0 && "bUS".indexOf(kind) >= 0)
                || (kind == 'M' && bytes == Long.BYTES && TIME_UNITS.containsKey(unit));
    }

    /** Returns the number with the given position among those in the buffer. */
    float number(ByteBuffer values, int position) {
        int at = position * bytes;
        if (kind != 'f') {
            long whole = whole(values, at);
            return kind == 'u' && whole < 0 ? (float) whole + 0x1p64f : (float) whole;
        }
        return switch (bytes) {
            case 2 -> Float.float16ToFloat(values.getShort(at));
            case 4 -> values.getFloat(at);
            default -> (float) values.getDouble(at);
        };
    }

    private long whole(ByteBuffer values, int at) {
        long signed = switch (bytes) {
            case 1 -> values.get(at);
            case 2 -> values.getShort(at);
            case 4 -> values.getInt(at);
            default -> values.getLong(at);
        };
        return kind == 'u' && bytes < Long.BYTES ? signed & ((1L << (Byte.SIZE * bytes)) - 1) : signed;
    }

    public Value value(byte[] element) {
        ByteBuffer buffer = ByteBuffer.wrap(element).order(order);
        return switch (kind) {
            case 'f' -> bytes == Double.BYTES ? Value.of(buffer.getDouble()) : Value.of(number(buffer, 0));
            case 'i' -> Value.of(whole(buffer, 0));
            case 'u' -> new Value.Numeral(Long.toUnsignedString(whole(buffer, 0)));
            case 'b' -> new Value.Bool(element[0] != 0);
            case 'M' ->
                buffer.getLong(0) == Long.MIN_VALUE
                        ? Value.Missing.NAN
                        : Times.sinceEpoch(buffer.getLong(0), Objects.requireNonNull(TIME_UNITS.get(unit)), false);
            case 'U' -> text(buffer, unpaddedLength(element));
            default -> Value.ofUtf8(Arrays.copyOf(element, unpaddedLength(element)));
        };
    }

    private static Value text(ByteBuffer codePoints, int end) {
        var text = new StringBuilder();
        while (codePoints.position() < end) {
            int codePoint = codePoints.getInt();
            if (!Character.isValidCodePoint(codePoint)) {
                return new Value.Unusable("holds bytes that are not text");
            }
            text.appendCodePoint(codePoint);
        }
        return new Value.Text(text.toString());
    }

    private static int unpaddedLength(byte[] element) {
        int length = element.length;
        while (length > 0 && element[length - 1] == 0) {
            length--;
        }
        return length;
    }
}
