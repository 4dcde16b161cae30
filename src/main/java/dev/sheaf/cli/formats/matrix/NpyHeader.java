package dev.sheaf.cli.formats.matrix;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.sheaf.catalog.Limits;
import dev.sheaf.cli.formats.BadFileException;
import dev.sheaf.error.Quote;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The start of a NumPy file: a magic string, a version, a length, and a Python dictionary that describes the array.
 *
 * @param type NumPy's code for the values, such as f4, without the byte order
 * @param byColumn true for Fortran order, which pandas and transposed arrays leave
 * @param length bytes before the first value
 */
public record NpyHeader(String type, ByteOrder order, boolean byColumn, long rows, int dimension, int length) {
    public static final String MAGIC = "\u0093NUMPY";

    /** Room for any row count, so that the header can be written again in place once the count is known. */
    private static final int WRITTEN_LENGTH = 128;

    private static final int MOST_DICTIONARY_BYTES = 1 << 16;
    private static final Pattern TYPE = Pattern.compile("'descr':\\s*'([<>|=])(f[248]|[iu][124]|i8)'");
    private static final Pattern BY_COLUMN = Pattern.compile("'fortran_order':\\s*True");
    private static final Pattern SHAPE =
            Pattern.compile("'shape':\\s*\\(\\s*(?:(\\d{1,12})L?\\s*,\\s*)??(\\d{1,12})L?\\s*,?\\s*\\)");

    public static NpyHeader read(InputStream in) throws IOException {
        String start = new String(in.readNBytes(MAGIC.length() + 2), ISO_8859_1);
        if (start.length() < MAGIC.length() + 2 || !start.startsWith(MAGIC)) {
            throw new BadFileException(
                    "it does not start as a NumPy file does. Write it with numpy.save, or use --format.");
        }
        int lengthBytes = start.charAt(MAGIC.length()) == 1 ? Short.BYTES : Integer.BYTES;
        int length = ByteBuffer.allocate(Integer.BYTES)
                .order(ByteOrder.LITTLE_ENDIAN)
                .put(in.readNBytes(lengthBytes))
                .getInt(0);
        byte[] dictionary = in.readNBytes(Math.clamp(length, 0, MOST_DICTIONARY_BYTES));
        if (length == 0 || dictionary.length != length) {
            throw new BadFileException("its NumPy header is damaged or cut short. Copy or write the file again.");
        }
        return parse(new String(dictionary, ISO_8859_1), start.length() + lengthBytes + length);
    }

    private static NpyHeader parse(String dictionary, int length) throws BadFileException {
        String found = "the array is " + Quote.text(dictionary.strip());
        Matcher type = TYPE.matcher(dictionary);
        if (!type.find()) {
            throw new BadFileException(found + ", whose values are not plain numbers."
                    + " Save numpy.stack(rows).astype('float32') instead.");
        }
        Matcher shape = SHAPE.matcher(dictionary);
        long dimension = shape.find() ? Long.parseLong(shape.group(2)) : 0;
        if (dimension < 1 || dimension > Limits.MOST_DIMENSIONS) {
            throw new BadFileException(found + ". Reshape it to (rows, dimension), with a dimension from 1 to "
                    + Quote.number(Limits.MOST_DIMENSIONS) + ".");
        }
        return new NpyHeader(
                type.group(2),
                type.group(1).equals(">") ? ByteOrder.BIG_ENDIAN : ByteOrder.LITTLE_ENDIAN,
                BY_COLUMN.matcher(dictionary).find(),
                shape.group(1) == null ? 1 : Long.parseLong(shape.group(1)),
                (int) dimension,
                length);
    }

    /** Returns a header of fixed length for rows of little-endian float32. */
    public static byte[] write(long rows, int dimension) {
        int dictionaryLength = WRITTEN_LENGTH - MAGIC.length() - 4;
        String dictionary = "{'descr': '<f4', 'fortran_order': False, 'shape': (" + rows + ", " + dimension + "), }";
        return (MAGIC + "\1\0" + (char) dictionaryLength + "\0" + dictionary
                        + " ".repeat(dictionaryLength - dictionary.length() - 1) + "\n")
                .getBytes(ISO_8859_1);
    }

    public int valueBytes() {
        return type.charAt(1) - '0';
    }

    /** Returns the value with the given number among those in the buffer. */
    public float value(ByteBuffer values, int number) {
        int at = number * valueBytes();
        return switch (type) {
            case "f4" -> values.getFloat(at);
            case "f8" -> (float) values.getDouble(at);
            case "f2" -> Float.float16ToFloat(values.getShort(at));
            case "i1" -> values.get(at);
            case "u1" -> Byte.toUnsignedInt(values.get(at));
            case "i2" -> values.getShort(at);
            case "u2" -> values.getChar(at);
            case "i4" -> (float) values.getInt(at);
            case "u4" -> (float) Integer.toUnsignedLong(values.getInt(at));
            case "i8" -> (float) values.getLong(at);
            default -> throw new IllegalStateException(type);
        };
    }
}
