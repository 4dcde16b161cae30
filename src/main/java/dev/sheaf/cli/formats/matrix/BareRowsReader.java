package dev.sheaf.cli.formats.matrix;

import dev.sheaf.cli.formats.BadFileException;
import dev.sheaf.cli.formats.BadValueException;
import dev.sheaf.cli.formats.Lines;
import dev.sheaf.cli.formats.Row;
import dev.sheaf.cli.formats.RowReader;
import dev.sheaf.cli.formats.fields.RowMapper;
import dev.sheaf.cli.formats.fields.VectorText;
import dev.sheaf.error.Quote;
import java.io.IOException;
import java.io.Reader;
import java.util.List;
import java.util.OptionalLong;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads lines of numbers, in a {@link BareLayout}. */
public final class BareRowsReader implements RowReader {
    private static final Pattern THOUSANDS = Pattern.compile("-?[1-9]\\d{0,2},\\d{3}");

    private final Lines lines;
    private final BareLayout layout;
    private final RowMapper mapper;
    private final RowKeys keys;
    private long rows;

    /** @param start the first lines of the text */
    public BareRowsReader(Reader text, String start, BareLayout layout, RowMapper mapper) throws IOException {
        layout.requireClearFirstColumn(start, mapper.options());
        lines = new Lines(text);
        this.layout = layout;
        this.mapper = mapper;
        for (int i = 0; i < layout.headerLines(); i++) {
            nextLine();
        }
        mapper.note("Each line is read as " + (layout.keyed() ? "a key and " : "") + layout.dimension() + " numbers.");
        keys = layout.keyed() ? RowKeys.none(mapper) : RowKeys.of(null, OptionalLong.empty(), mapper);
    }

    @Override
    public @Nullable Row next() throws IOException {
        String line = nextLine();
        while (line != null && !layout.keyed() && line.startsWith("#")) {
            line = nextLine();
        }
        if (line == null) {
            if (layout.announcedRows().orElse(rows) > rows) {
                throw new BadFileException("its first line announces "
                        + Quote.number(layout.announcedRows().getAsLong()) + " vectors, but it ends after "
                        + Quote.number(rows) + ". Copy it again, or remove that line if you cut it on purpose.");
            }
            keys.requireEnd();
            return null;
        }
        rows++;
        String place = "line " + lines.number();
        List<String> cells = BareLayout.split(line, layout.separator());
        try {
            List<String> words = cells.subList(0, wordCount(cells));
            float[] vector = vector(cells.subList(words.size(), cells.size()));
            return layout.keyed() ? mapper.bare(place, key(words), vector) : keys.join(place, vector);
        } catch (BadValueException e) {
            keys.skip();
            return mapper.bad(place, e);
        }
    }

    private @Nullable String nextLine() throws IOException {
        String line = lines.next();
        while (line != null && BareLayout.isEmptyRow(line)) {
            line = lines.next();
        }
        return line;
    }

    /** A key may hold the separator, as ". . ." does in GloVe, but a stray number must not slip into it. */
    private int wordCount(List<String> cells) throws BadValueException {
        int words = cells.size() - layout.dimension();
        boolean fits = layout.keyed() ? words == 1 || (words > 1 && isOneKey(cells.subList(0, words))) : words == 0;
        if (!fits) {
            throw new BadValueException("it has " + cells.size() + " cells, and the first row has "
                    + (layout.keyed() ? "a key and " : "") + layout.dimension()
                    + " numbers. Correct the line, or remove it if it is not data.");
        }
        return words;
    }

    private boolean isOneKey(List<String> words) {
        return isQuoted(words)
                || (layout.separator() == ' '
                        && !(BareLayout.isNumber(words.getLast())
                                && words.getLast().contains(".")));
    }

    private static boolean isQuoted(List<String> words) {
        return words.getFirst().startsWith("\"")
                && words.getLast().endsWith("\"")
                && (words.size() > 1 || words.getFirst().length() > 1);
    }

    private String key(List<String> words) {
        String key = String.join(String.valueOf(layout.separator()), words);
        if (isQuoted(words) && (layout.separator() != ' ' || words.size() > 1)) {
            return key.substring(1, key.length() - 1).replace("\"\"", "\"");
        }
        // numpy.savetxt spells an id of 7 as 7.000e+00.
        Long id = mapper.options().keyField() != null && key.contains(".") ? BareLayout.wholeNumber(key) : null;
        return id == null ? key : id.toString();
    }

    private float[] vector(List<String> cells) throws BadValueException {
        VectorText.checkLength(cells.size());
        var values = new float[cells.size()];
        for (int i = 0; i < values.length; i++) {
            String cell = cells.get(i);
            if (cell.indexOf(',') >= 0
                    && !mapper.options().decimalComma()
                    && cells.stream().allMatch(BareRowsReader::mayBeWhole)) {
                throw new BadValueException("the vector has " + Quote.text(cell) + " at position " + i
                        + ". If its comma is a decimal mark, say so with --decimal-comma.");
            }
            values[i] = VectorText.number(cell.replace(',', '.').replace('\u2212', '-'), i);
        }
        return values;
    }

    private static boolean mayBeWhole(String cell) {
        return cell.indexOf(',') < 0 || THOUSANDS.matcher(cell).matches();
    }

    @Override
    public void close() throws IOException {
        keys.close();
    }
}
