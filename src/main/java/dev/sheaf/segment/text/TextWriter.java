package dev.sheaf.segment.text;

import static dev.sheaf.segment.text.TextSections.BLOCK;
import static java.nio.ByteOrder.LITTLE_ENDIAN;

import dev.sheaf.segment.layout.ByteStrings;
import dev.sheaf.segment.layout.SectionKind;
import dev.sheaf.segment.layout.SectionWriter;
import dev.sheaf.segment.layout.Sections;
import dev.sheaf.segment.text.TextDirectory.Run;
import dev.sheaf.text.Bm25;
import dev.sheaf.text.TextKey;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;

/**
 * Writes one key's postings, run by run and in the order of their terms. Little-endian:
 *
 * <pre>
 * lengths    int32 tokens of each row
 * terms      byte strings
 * term info  int32 rows, float32 least damping, int64 first block
 * blocks     int32 last row, float32 least damping, and an int64 that holds from its lowest bits up:
 *            6 bits each for the widths of a posting's length, frequency and row, then the block's first byte
 * postings   the row's length, frequency - 1, and row - base, packed in those widths from the lowest bits up
 * </pre>
 *
 * A block's base is the row after the last of the term's block before, or 0. Dampings are {@link Bm25}'s, under the
 * counts of the run. Postings repeat the length because looking it up would miss the cache for each row; one that does
 * not fit is stored as 0.
 */
final class TextWriter {
    /** So that a posting lies within eight bytes wherever it starts. A row takes at most 29, and a frequency 24. */
    private static final int MOST_POSTING_BITS = 57;

    private static final int MOST_LENGTH_BITS = 12;

    private final Sections.Writer out;
    private final int[] lengths;
    private final ByteStrings.Writer terms;
    private final SectionWriter termInfo;
    private final SectionWriter blocks;
    private final SectionWriter postings;
    private final List<Run> runs = new ArrayList<>();
    private Run run = new Run(0, 0, 0, 0);
    private Bm25 bm25 = new Bm25(0, 0);

    /** A row's length must be filled in before its run begins. */
    TextWriter(Sections.Writer out, int[] lengths) {
        this.out = out;
        this.lengths = lengths;
        terms = new ByteStrings.Writer(out.get(SectionKind.TEXT_TERM_ENDS), out.get(SectionKind.TEXT_TERM_BYTES));
        termInfo = out.get(SectionKind.TEXT_TERM_INFO);
        blocks = out.get(SectionKind.TEXT_BLOCKS);
        postings = out.get(SectionKind.TEXT_POSTINGS);
    }

    /** In this form postings sort by row. */
    static long posting(int row, int frequency) {
        return (long) row << Integer.SIZE | frequency;
    }

    static int row(long posting) {
        return (int) (posting >>> Integer.SIZE);
    }

    /** Begins the run of the rows from one up to another. */
    void beginRun(int fromRow, int toRow) {
        long rows = 0;
        long tokens = 0;
        for (int row = fromRow; row < toRow; row++) {
            rows += lengths[row] > 0 ? 1 : 0;
            tokens += lengths[row];
        }
        run = new Run(termInfo.count(), termInfo.count(), rows, tokens);
        bm25 = new Bm25(rows, tokens);
    }

    /** Takes a term with its sorted postings, from one index up to another. */
    void addTerm(byte[] term, long[] sorted, int from, int to) {
        long firstBlock = blocks.count();
        float leastDamping = Float.POSITIVE_INFINITY;
        for (int start = from; start < to; start += BLOCK) {
            int baseRow = start == from ? 0 : row(sorted[start - 1]) + 1;
            leastDamping = Math.min(leastDamping, addBlock(sorted, start, Math.min(to, start + BLOCK), baseRow));
        }
        terms.add(term);
        termInfo.putInt(to - from);
        termInfo.putFloat(leastDamping);
        termInfo.putLong(firstBlock);
    }

    void endRun() {
        if (run.rows() > 0) {
            runs.add(new Run(run.firstTerm(), termInfo.count(), run.rows(), run.tokens()));
        }
    }

    void finish(TextKey key) {
        // Postings are read eight bytes at a time.
        postings.putBytes(new byte[Long.BYTES]);
        SectionWriter stored = out.get(SectionKind.TEXT_LENGTHS);
        for (int length : lengths) {
            stored.putInt(length);
        }
        out.get(SectionKind.TEXT_DIRECTORY).putBytes(TextDirectory.encode(TextDirectory.Entry.of(key, runs)));
    }

    private float addBlock(long[] sorted, int from, int to, int baseRow) {
        float leastDamping = Float.POSITIVE_INFINITY;
        int frequencies = 0;
        int longest = 0;
        for (int i = from; i < to; i++) {
            frequencies |= (int) sorted[i] - 1;
            longest = Math.max(longest, lengths[row(sorted[i])]);
            leastDamping = Math.min(leastDamping, bm25.damping((int) sorted[i], lengths[row(sorted[i])]));
        }
        int lastRow = row(sorted[to - 1]);
        int frequencyBits = bitsFor(frequencies);
        int rowBits = bitsFor(lastRow - baseRow);
        int lengthBits =
                Math.min(bitsFor(longest), Math.min(MOST_LENGTH_BITS, MOST_POSTING_BITS - rowBits - frequencyBits));
        int width = rowBits + frequencyBits + lengthBits;
        byte[] packed = new byte[Math.ceilDiv((to - from) * width, Byte.SIZE)];
        ByteBuffer bits = ByteBuffer.allocate(packed.length + Long.BYTES).order(LITTLE_ENDIAN);
        for (int i = from, bit = 0; i < to; i++, bit += width) {
            long posting = (long) (row(sorted[i]) - baseRow) << frequencyBits | ((int) sorted[i] - 1);
            int length = lengths[row(sorted[i])];
            posting = posting << lengthBits | (bitsFor(length) <= lengthBits ? length : 0);
            bits.putLong(bit >>> 3, bits.getLong(bit >>> 3) | posting << (bit & 7));
        }
        bits.get(packed);
        long firstByte = postings.putInOneChunk(packed);
        blocks.putInt(lastRow);
        blocks.putFloat(leastDamping);
        blocks.putLong(firstByte << 18 | rowBits << 12 | frequencyBits << 6 | lengthBits);
        return leastDamping;
    }

    private static int bitsFor(int value) {
        return Integer.SIZE - Integer.numberOfLeadingZeros(value);
    }
}
