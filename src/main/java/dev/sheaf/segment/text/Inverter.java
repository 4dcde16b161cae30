package dev.sheaf.segment.text;

import dev.sheaf.filter.Metadata;
import dev.sheaf.segment.layout.Sections;
import dev.sheaf.text.Analyzers;
import dev.sheaf.text.TextKey;
import java.util.Arrays;
import java.util.function.IntFunction;
import org.apache.lucene.util.ArrayUtil;
import org.apache.lucene.util.BytesRef;
import org.apache.lucene.util.BytesRefHash;

/** Analyzes rows' text into postings. It writes a run whenever it holds enough, so its memory is bounded. */
final class Inverter {
    /** Passed by at most one row's worth. */
    static final long RUN_BYTES = 24 << 20;

    private static final int BYTES_PER_POSTING = 2 * Long.BYTES + Integer.BYTES;
    private static final int BYTES_PER_TERM = 32;

    private final BytesRefHash terms = new BytesRefHash();
    private int[] lastPostingOfTerm = {};
    private long[] postings = {};
    private int[] termOfPosting = {};
    private int count;
    private long heldBytes;

    private Inverter() {}

    static void write(Sections.Writer out, TextKey key, int rows, IntFunction<Metadata> metadata, long runBytes) {
        int[] lengths = new int[rows];
        var writer = new TextWriter(out, lengths);
        for (int row = 0; row < rows; ) {
            var run = new Inverter();
            int firstRow = row;
            for (; row < rows && run.heldBytes < runBytes; row++) {
                run.addRow(key, row, metadata.apply(row), lengths);
            }
            writer.beginRun(firstRow, row);
            run.writeTo(writer);
            writer.endRun();
        }
        writer.finish(key);
    }

    private void addRow(TextKey key, int row, Metadata metadata, int[] lengths) {
        for (String text : key.stringsIn(metadata)) {
            Analyzers.analyze(key.language(), text, (term, _, _) -> {
                addToken(term, row);
                lengths[row]++;
                return true;
            });
        }
    }

    private void addToken(BytesRef bytes, int row) {
        int term = terms.add(bytes);
        if (term >= 0) {
            lastPostingOfTerm = ArrayUtil.grow(lastPostingOfTerm, term + 1);
            heldBytes += BYTES_PER_TERM + bytes.length;
        } else {
            term = -term - 1;
            if (TextWriter.row(postings[lastPostingOfTerm[term]]) == row) {
                postings[lastPostingOfTerm[term]]++;
                return;
            }
        }
        postings = ArrayUtil.grow(postings, count + 1);
        termOfPosting = ArrayUtil.grow(termOfPosting, count + 1);
        postings[count] = TextWriter.posting(row, 1);
        termOfPosting[count] = term;
        lastPostingOfTerm[term] = count++;
        heldBytes += BYTES_PER_POSTING;
    }

    /** A counting sort by term keeps each term's rows in order. */
    private void writeTo(TextWriter writer) {
        int termCount = terms.size();
        int[] starts = new int[termCount + 1];
        for (int i = 0; i < count; i++) {
            starts[termOfPosting[i] + 1]++;
        }
        for (int term = 0; term < termCount; term++) {
            starts[term + 1] += starts[term];
        }
        int[] ends = starts.clone();
        long[] byTerm = new long[count];
        for (int i = 0; i < count; i++) {
            byTerm[ends[termOfPosting[i]]++] = postings[i];
        }
        int[] order = terms.sort();
        var bytes = new BytesRef();
        for (int i = 0; i < termCount; i++) {
            int term = order[i];
            terms.get(term, bytes);
            byte[] copy = Arrays.copyOfRange(bytes.bytes, bytes.offset, bytes.offset + bytes.length);
            writer.addTerm(copy, byTerm, starts[term], ends[term]);
        }
    }
}
