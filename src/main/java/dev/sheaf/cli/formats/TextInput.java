package dev.sheaf.cli.formats;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_32BE;
import static java.nio.charset.StandardCharsets.UTF_32LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.Reader;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.CoderResult;
import java.util.HexFormat;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The one place where users' bytes become text. It follows a byte-order mark, recognises UTF-16 without one, and never
 * replaces a byte that it cannot decode: it delivers the text before it, then fails with the line's number.
 */
public final class TextInput extends Reader {
    private static final int BUFFER_SIZE = 1 << 16;

    // UTF-32LE's mark starts with UTF-16LE's, so it is tried first.
    private static final List<Charset> MARKED = List.of(UTF_8, UTF_32LE, UTF_32BE, UTF_16LE, UTF_16BE);

    private final InputStream in;
    private final CharsetDecoder decoder;
    private final String remedy;
    private final ByteBuffer bytes = ByteBuffer.allocate(BUFFER_SIZE);
    private final CharBuffer chars = CharBuffer.allocate(BUFFER_SIZE).flip();
    private boolean ended;
    private long line = 1;
    private char previous;

    /**
     * @param declared the encoding to use when the bytes show none
     * @param remedy ends the message about bytes that are not valid in the encoding
     */
    public TextInput(InputStream in, @Nullable Charset declared, String remedy) throws IOException {
        this.in = in;
        this.remedy = remedy;
        bytes.put(in.readNBytes(4)).flip();
        decoder = detect(bytes, declared).newDecoder();
    }

    public static TextInput of(InputStream in, ReadOptions options) throws IOException {
        return new TextInput(
                in,
                options.encoding,
                "Save the file as UTF-8, or name its code page with --encoding"
                        + " (such as windows-1252, GBK, Big5 or Shift_JIS).");
    }

    private static Charset detect(ByteBuffer start, @Nullable Charset declared) {
        for (Charset charset : MARKED) {
            byte[] mark = "\uFEFF".getBytes(charset);
            if (start.limit() >= mark.length && start.slice(0, mark.length).equals(ByteBuffer.wrap(mark))) {
                start.position(mark.length);
                return charset;
            }
        }
        if (declared != null) {
            return declared;
        }
        if (start.limit() >= 2 && (start.get(0) == 0) != (start.get(1) == 0)) {
            return start.get(0) == 0 ? UTF_16BE : UTF_16LE;
        }
        return UTF_8;
    }

    @Override
    public int read(char[] target, int offset, int length) throws IOException {
        if (!chars.hasRemaining() && !decodeMore()) {
            return -1;
        }
        int count = Math.min(length, chars.remaining());
        chars.get(target, offset, count);
        return count;
    }

    private boolean decodeMore() throws IOException {
        chars.clear();
        CoderResult result = decoder.decode(bytes, chars, ended);
        while (result.isUnderflow() && chars.position() == 0 && !ended) {
            bytes.compact();
            int count = in.read(bytes.array(), bytes.position(), bytes.remaining());
            ended = count < 0;
            bytes.position(bytes.position() + Math.max(count, 0)).flip();
            result = decoder.decode(bytes, chars, ended);
        }
        chars.flip();
        if (result.isError() && !chars.hasRemaining()) {
            throw new BadFileException(
                    "line " + line,
                    "the byte 0x" + HexFormat.of().withUpperCase().toHexDigits(bytes.get(bytes.position()))
                            + " is not valid " + decoder.charset() + " text. " + remedy);
        }
        countLines();
        return chars.hasRemaining();
    }

    private void countLines() {
        char[] text = chars.array();
        for (int i = 0; i < chars.limit(); i++) {
            if (text[i] == '\r' || (text[i] == '\n' && previous != '\r')) {
                line++;
            }
            previous = text[i];
        }
    }

    @Override
    public void close() throws IOException {
        in.close();
    }
}
