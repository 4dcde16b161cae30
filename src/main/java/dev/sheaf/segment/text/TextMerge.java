package dev.sheaf.segment.text;

import dev.sheaf.filter.Metadata;
import dev.sheaf.segment.layout.ByteStrings;
import dev.sheaf.segment.layout.Sections;
import dev.sheaf.segment.layout.SortedMerge;
import dev.sheaf.segment.text.TextDirectory.Run;
import dev.sheaf.text.TextKey;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.function.IntFunction;
import java.util.function.IntUnaryOperator;
import org.apache.lucene.util.ArrayUtil;

/** Writes a new segment's text postings: from its sources' where they all have the key, and otherwise from the text. */
public final class TextMerge {
    /**
     * A segment that gives rows to the new one.
     *
     * @param newRow each of its rows' place in the new segment, or a negative number for one that is dropped
     */
    public record Source(TextIndex index, IntUnaryOperator newRow) {}

    private record Input(TextField field, Run run, IntUnaryOperator newRow) {}

    private TextMerge() {}

    /** Without sources, it analyzes the metadata of each new row. */
    public static void write(
            Sections.Writer out, List<TextKey> keys, List<Source> sources, int rows, IntFunction<Metadata> metadata) {
        for (TextKey key : keys) {
            if (sources.isEmpty()
                    || sources.stream().anyMatch(source -> source.index().field(key) == null)) {
                Inverter.write(out, key, rows, metadata, Inverter.RUN_BYTES);
            } else {
                merge(out, key, sources, rows);
            }
        }
    }

    private static void merge(Sections.Writer out, TextKey key, List<Source> sources, int rows) {
        int[] lengths = new int[rows];
        var inputs = new ArrayList<Input>();
        for (Source source : sources) {
            TextField field = Objects.requireNonNull(source.index().field(key));
            for (int row = 0; row < field.rowCount(); row++) {
                int newRow = source.newRow().applyAsInt(row);
                if (newRow >= 0) {
                    lengths[newRow] = field.length(row);
                }
            }
            field.entry().runs().forEach(run -> inputs.add(new Input(field, run, source.newRow())));
        }
        var writer = new TextWriter(out, lengths);
        writer.beginRun(0, rows);
        mergeTerms(inputs, writer);
        writer.endRun();
        writer.finish(key);
    }

    private static void mergeTerms(List<Input> inputs, TextWriter writer) {
        var terms = new SortedMerge();
        for (int i = 0; i < inputs.size(); i++) {
            Input input = inputs.get(i);
            ByteStrings strings = input.field().sections().terms();
            terms.add(i, input.run().firstTerm(), input.run().endTerm(), _ -> true, strings::get);
        }
        long[] postings = {};
        while (!terms.isEmpty()) {
            byte[] term = terms.string();
            int count = 0;
            for (; !terms.isEmpty() && Arrays.equals(terms.string(), term); terms.advance()) {
                Input input = inputs.get(terms.source());
                TermCursor cursor = input.field().cursor(input.run(), terms.index());
                postings = ArrayUtil.grow(postings, count + cursor.rowCount());
                for (int row = cursor.advance(0); row != TermCursor.END; row = cursor.next()) {
                    int newRow = input.newRow().applyAsInt(row);
                    if (newRow >= 0) {
                        postings[count++] = TextWriter.posting(newRow, cursor.frequency());
                    }
                }
            }
            if (count > 0) {
                Arrays.sort(postings, 0, count);
                writer.addTerm(term, postings, 0, count);
            }
        }
    }
}
