package dev.sheaf.segment.records;

import dev.sheaf.segment.layout.Section;
import dev.sheaf.segment.layout.SectionKind;
import dev.sheaf.segment.layout.SectionWriter;
import dev.sheaf.segment.layout.Sections;
import dev.sheaf.storage.Memory;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntUnaryOperator;
import org.apache.lucene.util.StringHelper;

/**
 * A Bloom filter of a segment's keys, so that looking for a key that it lacks costs one cache line, not a bisection.
 *
 * <p>A key sets a few bits of one <em>line</em>. The line's last word checks the others each time that it is read, as a bit
 * that went bad after its block's checksum had passed would let an overwritten row live on.
 */
public final class KeyFilter {
    private static final int BIT_WORDS = 15;
    private static final int LINE_BITS = BIT_WORDS * Integer.SIZE;

    /** With these, about one in 600 absent keys passes. */
    private static final int KEYS_PER_LINE = 32;

    private static final int BITS_PER_KEY = 7;

    private final Section lines;

    KeyFilter(Section lines) {
        this.lines = lines;
    }

    /** Leaves out most keys that the segment lacks. Batches and segments of format 1 have no filter, and may have any. */
    List<byte[]> possible(List<byte[]> keys) {
        return lines.count() == 0 ? keys : keys.stream().filter(this::mayHave).toList();
    }

    boolean mayHave(byte[] key) {
        if (lines.count() == 0) {
            return true;
        }
        long[] hash = hash(key);
        long line = lines.address(lineOf(hash, lines.count()));
        IntUnaryOperator words = word -> Memory.getInt(line + (long) word * Integer.BYTES);
        for (int probe = 0; probe < BITS_PER_KEY; probe++) {
            int bit = bitOf(hash, probe);
            if ((words.applyAsInt(bit / Integer.SIZE) & (1 << bit)) == 0) {
                return check(words) != words.applyAsInt(BIT_WORDS);
            }
        }
        return true;
    }

    private static long[] hash(byte[] key) {
        return StringHelper.murmurhash3_x64_128(key, 0, key.length, 0);
    }

    private static int lineOf(long[] hash, long lineCount) {
        return (int) Math.unsignedMultiplyHigh(hash[0], lineCount);
    }

    private static int bitOf(long[] hash, int probe) {
        return (int) ((hash[1] >>> (9 * probe)) & 511) % LINE_BITS;
    }

    private static int check(IntUnaryOperator words) {
        int check = 1;
        for (int word = 0; word < BIT_WORDS; word++) {
            check = 31 * check + words.applyAsInt(word);
        }
        return check;
    }

    /** Takes keys in any order, and holds two bytes for each. */
    public static final class Writer {
        private final int[] words;

        public Writer(int keys) {
            words = new int[Math.ceilDiv(keys, KEYS_PER_LINE) * BIT_WORDS];
        }

        public void add(byte[] key) {
            long[] hash = hash(key);
            int first = lineOf(hash, words.length / BIT_WORDS) * BIT_WORDS;
            for (int probe = 0; probe < BITS_PER_KEY; probe++) {
                int bit = bitOf(hash, probe);
                words[first + bit / Integer.SIZE] |= 1 << bit;
            }
        }

        public void writeTo(Sections.Writer out) {
            SectionWriter lines = out.get(SectionKind.KEY_FILTER);
            for (int first = 0; first < words.length; first += BIT_WORDS) {
                int[] line = Arrays.copyOfRange(words, first, first + BIT_WORDS);
                Arrays.stream(line).forEach(lines::putInt);
                lines.putInt(check(word -> line[word]));
            }
        }
    }
}
