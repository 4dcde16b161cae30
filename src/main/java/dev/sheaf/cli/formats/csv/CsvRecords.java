package dev.sheaf.cli.formats.csv;

import de.siegmar.fastcsv.reader.CsvParseException;
import de.siegmar.fastcsv.reader.CsvReader;
import de.siegmar.fastcsv.reader.CsvRecord;
import de.siegmar.fastcsv.reader.CsvRecordHandler;
import de.siegmar.fastcsv.reader.FieldModifier;
import dev.sheaf.catalog.Limits;
import dev.sheaf.cli.formats.BadFileException;
import dev.sheaf.cli.formats.Lines;
import java.io.IOException;
import java.io.Reader;
import java.io.StringReader;
import java.io.UncheckedIOException;
import java.util.Iterator;
import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** The non-blank records of a CSV text. Spaces around a cell are dropped unless they are inside its quotes. */
final class CsvRecords {
    // The parser lets an open quote swallow the rest of the file. It then swallows this added last line too.
    private final String lastLine = UUID.randomUUID().toString();
    private final Iterator<CsvRecord> records;
    private final long skippedLines;

    /** Skips lines as plain text, so that a stray quote in a title cannot reach into the table. */
    CsvRecords(Reader text, char separator, long skippedLines) throws IOException {
        this.skippedLines = skippedLines;
        skipLines(text, skippedLines);
        var handler = CsvRecordHandler.of(settings -> settings.maxFields(2 * Limits.MOST_DIMENSIONS)
                .maxRecordSize(Lines.MOST_CHARACTERS)
                .fieldModifier(new FieldModifier() {
                    @Override
                    public String modify(long startingLine, int column, boolean quoted, String cell) {
                        return quoted ? cell : cell.strip();
                    }
                }));
        records = CsvReader.builder()
                .fieldSeparator(separator)
                .allowExtraFields(true)
                .allowMissingFields(true)
                .trimWhitespacesAroundQuotes(true)
                .build(handler, followedBy(text, new StringReader("\n" + lastLine)))
                .iterator();
    }

    private static void skipLines(Reader text, long count) throws IOException {
        for (long skipped = 0; skipped < count; skipped++) {
            int c = text.read();
            while (c >= 0 && c != '\n' && c != '\r') {
                c = text.read();
            }
            if (c == '\r' && Lines.peek(text, 1).startsWith("\n")) {
                text.read();
            }
        }
    }

    long lineOf(CsvRecord record) {
        return skippedLines + record.getStartingLineNumber();
    }

    @Nullable
    CsvRecord next() throws IOException {
        try {
            while (records.hasNext()) {
                CsvRecord record = records.next();
                List<String> cells = record.getFields();
                if (cells.getLast().equals(lastLine)) {
                    return null;
                }
                if (cells.getLast().endsWith(lastLine)) {
                    throw new BadFileException(
                            "line " + lineOf(record),
                            "a double quote opens a cell and none closes it. Close it, or check that the file was"
                                    + " written whole.");
                }
                if (!cells.stream().allMatch(String::isBlank)) {
                    return record;
                }
            }
            return null;
        } catch (UncheckedIOException e) {
            throw e.getCause();
        } catch (CsvParseException e) {
            throw explain(e);
        }
    }

    private BadFileException explain(CsvParseException e) {
        // The parser tells the failing record's line only in its message.
        String digits = String.valueOf(e.getMessage()).replaceAll("\\D", "");
        boolean strayQuote = String.valueOf(e.getCause()).contains("after closing quote");
        return new BadFileException(
                "line " + (skippedLines + (digits.isEmpty() ? 1 : Long.parseLong(digits))),
                strayQuote
                        ? "a quoted cell goes on after its closing quote. Write a quote inside a cell as two (\"\")."
                        : "the row is too large to be one vector. Look for a double quote that is never closed.");
    }

    private static Reader followedBy(Reader first, Reader second) {
        return new Reader() {
            @Override
            public int read(char[] target, int offset, int length) throws IOException {
                int count = first.read(target, offset, length);
                return count >= 0 ? count : second.read(target, offset, length);
            }

            @Override
            public void close() throws IOException {
                first.close();
            }
        };
    }
}
