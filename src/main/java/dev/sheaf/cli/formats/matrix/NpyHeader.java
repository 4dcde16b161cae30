package dev.sheaf.cli.formats.matrix;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.sheaf.catalog.Limits;
import dev.sheaf.cli.formats.BadFileException;
import dev.sheaf.error.Quote;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The start of a NumPy file: a magic string, a version, a length, and a Python dictionary that describes the array.
 *
 * @param dictionary as written, for messages
 * @param byColumn true for Fortran order, which pandas and transposed arrays leave
 * @param length bytes before the first value
 */
public record NpyHeader(String dictionary, NpyType type, boolean byColumn, List<Long> shape, int length) {
    public static final String MAGIC = "\u0093NUMPY";

    /** Room for any row count, so that the header can be written again in place once the count is known. */
    private static final int WRITTEN_LENGTH = 128;

    private static final int MOST_DICTIONARY_BYTES = 1 << 16;
    private static final Pattern TYPE = Pattern.compile("'descr':\\s*'([^']*)'");
    private static final Pattern BY_COLUMN = Pattern.compile("'fortran_order':\\s*True");
    private static final Pattern SHAPE = Pattern.compile("'shape':\\s*\\(([\\d\\sL,]{0,200})\\)");
    private static final Pattern AXIS = Pattern.compile("\\d{1,12}");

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

    private static NpyHeader parse(String dictionary, int length) {
        Matcher type = TYPE.matcher(dictionary);
        Matcher shape = SHAPE.matcher(dictionary);
        return new NpyHeader(
                dictionary.strip(),
                NpyType.of(type.find() ? type.group(1) : ""),
                BY_COLUMN.matcher(dictionary).find(),
                AXIS.matcher(shape.find() ? shape.group(1) : "")
                        .results()
                        .map(axis -> Long.parseLong(axis.group()))
                        .toList(),
                length);
    }

    /** Refuses an array that is neither one vector nor rows of them. */
    void requireMatrix() throws BadFileException {
        String found = "the array is " + Quote.text(dictionary);
        if (type.isPickled()) {
            throw new BadFileException(found + ", whose values are pickled Python objects, which are never loaded. If"
                    + " you trust the file: numpy.save('out.npy', numpy.stack(numpy.load(FILE, allow_pickle=True)))");
        }
        if (!type.isNumber()) {
            throw new BadFileException(found + ", whose values are not plain numbers."
                    + " Save numpy.stack(rows).astype('float32') instead.");
        }
        if (shape.isEmpty() || shape.size() > 2 || shape.getLast() < 1 || shape.getLast() > Limits.MOST_DIMENSIONS) {
            throw new BadFileException(found + ". Reshape it to (rows, dimension), with a dimension from 1 to "
                    + Quote.number(Limits.MOST_DIMENSIONS) + ".");
        }
    }

    long rows() {
        return shape.size() == 1 ? 1 : shape.getFirst();
    }

    int dimension() {
        return Math.toIntExact(shape.getLast());
    }

    /** Returns a header of fixed length for rows of little-endian float32. */
    public static byte[] write(long rows, int dimension) {
        int dictionaryLength = WRITTEN_LENGTH - MAGIC.length() - 4;
        String dictionary = "{'descr': '<f4', 'fortran_order': False, 'shape': (" + rows + ", " + dimension + "), }";
        return (MAGIC + "\1\0" + (char) dictionaryLength + "\0" + dictionary
                        + " ".repeat(dictionaryLength - dictionary.length() - 1) + "\n")
                .getBytes(ISO_8859_1);
    }
}
