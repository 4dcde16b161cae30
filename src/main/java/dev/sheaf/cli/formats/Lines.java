package dev.sheaf.cli.formats;

import dev.sheaf.error.Quote;
import java.io.IOException;
import java.io.Reader;
import org.jspecify.annotations.Nullable;

/** Splits text at any kind of line end and passes over blank lines. Unlike BufferedReader, it bounds a line's length. */
public final class Lines {
    /** The most characters in one row of any text format. */
    public static final int MOST_CHARACTERS = 24 << 20;

    private final Reader text;
    private final char[] buffer = new char[1 << 16];
    private int position;
    private int limit;
    private boolean afterReturn;
    private long number;

    public Lines(Reader text) {
        this.text = text;
    }

    /** The number, from 1, of the line last returned. */
    public long number() {
        return number;
    }

    @Nullable
    public String next() throws IOException {
        for (String line = read(); line != null; line = read()) {
            // Joining files leaves their byte-order marks at the start of lines.
            String content = line.startsWith("\uFEFF") ? line.substring(1) : line;
            if (!content.isBlank()) {
                return content;
            }
        }
        return null;
    }

    private @Nullable String read() throws IOException {
        var line = new StringBuilder();
        number++;
        while (position < limit || fill()) {
            if (afterReturn && buffer[position] == '\n') {
                position++;
            }
            afterReturn = false;
            int start = position;
            while (position < limit && buffer[position] != '\n' && buffer[position] != '\r') {
                position++;
            }
            line.append(buffer, start, position - start);
            if (line.length() > MOST_CHARACTERS) {
                throw new BadFileException(
                        "line " + number,
                        "it is longer than " + Quote.number(MOST_CHARACTERS) + " characters. Put each vector on a"
                                + " line of its own, or read one large JSON document with --format json.");
            }
            if (position < limit) {
                afterReturn = buffer[position++] == '\r';
                return line.toString();
            }
        }
        return line.isEmpty() ? null : line.toString();
    }

    private boolean fill() throws IOException {
        position = 0;
        limit = Math.max(text.read(buffer), 0);
        return limit > 0;
    }

    /** Returns the first characters of the text, and leaves them to be read again. The reader must support marks. */
    public static String peek(Reader text, int characters) throws IOException {
        var start = new StringBuilder();
        var chunk = new char[Math.min(characters, 1 << 13)];
        text.mark(characters + chunk.length + 1);
        while (start.length() < characters) {
            int count = text.read(chunk);
            if (count < 0) {
                break;
            }
            start.append(chunk, 0, count);
        }
        text.reset();
        return start.toString();
    }
}
