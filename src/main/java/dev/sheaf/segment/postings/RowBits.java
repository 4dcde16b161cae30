package dev.sheaf.segment.postings;

import java.nio.IntBuffer;
import java.util.function.IntConsumer;
import java.util.function.IntPredicate;

/** Sets of rows as bare 64-bit words, which scans read. {@link java.util.BitSet} gives its words only as a copy. */
public final class RowBits {
    private RowBits() {}

    public static int words(int rowCount) {
        return Math.ceilDiv(rowCount, Long.SIZE);
    }

    public static IntPredicate test(long[] words) {
        return row -> (words[row >>> 6] & (1L << row)) != 0;
    }

    public static int count(long[] words) {
        int count = 0;
        for (long word : words) {
            count += Long.bitCount(word);
        }
        return count;
    }

    public static void forEach(long[] words, int fromWord, int toWord, IntConsumer action) {
        for (int word = fromWord; word < toWord; word++) {
            for (long bits = words[word]; bits != 0; bits &= bits - 1) {
                action.accept(word * Long.SIZE + Long.numberOfTrailingZeros(bits));
            }
        }
    }

    /** The rows in order, given how many there are. */
    public static int[] toArray(long[] words, int count) {
        IntBuffer rows = IntBuffer.allocate(count);
        forEach(words, 0, words.length, rows::put);
        return rows.array();
    }

    static boolean isEmpty(long[] words) {
        for (long word : words) {
            if (word != 0) {
                return false;
            }
        }
        return true;
    }

    /** Keeps the rows that the other set has, or those that it lacks. */
    static void retain(long[] words, long[] other, boolean members) {
        long flip = members ? 0 : -1L;
        for (int word = 0; word < words.length; word++) {
            words[word] &= other[word] ^ flip;
        }
    }

    /** Keeps the rows for which the test gives the wanted answer. */
    static void retain(long[] words, IntPredicate test, boolean wanted) {
        for (int word = 0; word < words.length; word++) {
            long wrong = 0;
            for (long bits = words[word]; bits != 0; bits &= bits - 1) {
                int bit = Long.numberOfTrailingZeros(bits);
                wrong |= (test.test(word * Long.SIZE + bit) == wanted ? 0L : 1L) << bit;
            }
            words[word] &= ~wrong;
        }
    }

    static long[] complement(long[] words, int rowCount) {
        long[] others = new long[words.length];
        for (int word = 0; word < words.length; word++) {
            others[word] = ~words[word];
        }
        if (rowCount % Long.SIZE != 0) {
            others[others.length - 1] &= (1L << rowCount) - 1;
        }
        return others;
    }
}
