package dev.sheaf.segment;

import java.util.Arrays;
import java.util.BitSet;
import java.util.PrimitiveIterator;
import java.util.stream.IntStream;

/**
 * An immutable set of one segment's rows, a bit for each. The bits lie in pages, and a set shares with the one that it was
 * made from each page that did not change. So ending a few rows of a large segment copies little, and so does asking which.
 */
public final class RowSet {
    private static final int PAGE_SHIFT = 12;
    private static final int PAGE_ROWS = 1 << PAGE_SHIFT;
    private static final int PAGE_WORDS = PAGE_ROWS / Long.SIZE;
    private static final long[] FULL_PAGE = firstRows(PAGE_ROWS);

    /** Only the last may be short. */
    private final long[][] pages;

    private final int rowCount;
    private final int count;

    private RowSet(long[][] pages, int rowCount, int count) {
        this.pages = pages;
        this.rowCount = rowCount;
        this.count = count;
    }

    public static RowSet all(int rowCount) {
        long[][] pages = new long[Math.ceilDiv(rowCount, PAGE_ROWS)][];
        Arrays.setAll(pages, page -> page < rowCount / PAGE_ROWS ? FULL_PAGE : firstRows(rowCount % PAGE_ROWS));
        return new RowSet(pages, rowCount, rowCount);
    }

    private static long[] firstRows(int rows) {
        var bits = new BitSet(rows);
        bits.set(0, rows);
        return bits.toLongArray();
    }

    /** How many rows its segment has. */
    public int rowCount() {
        return rowCount;
    }

    public int count() {
        return count;
    }

    public boolean isEmpty() {
        return count == 0;
    }

    /** Whether it has every row of its segment. */
    public boolean isAll() {
        return count == rowCount;
    }

    public boolean contains(int row) {
        return (word(row >>> 6) & (1L << row)) != 0;
    }

    /** The first row from this one on, or -1. */
    public int next(int from) {
        long mask = -1L << from;
        for (int word = from >>> 6; word < wordCount(); word++, mask = -1L) {
            long bits = word(word) & mask;
            if (bits != 0) {
                return word * Long.SIZE + Long.numberOfTrailingZeros(bits);
            }
        }
        return -1;
    }

    public IntStream stream() {
        return IntStream.iterate(next(0), row -> row >= 0, row -> next(row + 1));
    }

    /** The bits, in a new array. */
    public long[] words() {
        long[] words = new long[wordCount()];
        for (int page = 0; page < pages.length; page++) {
            System.arraycopy(pages[page], 0, words, page * PAGE_WORDS, pages[page].length);
        }
        return words;
    }

    /** This very set, if it has none of the rows. */
    @SuppressWarnings("ReferenceEquality") // A page that is still shared must be copied before it is changed.
    public RowSet without(IntStream rows) {
        long[][] changed = pages;
        int left = count;
        for (PrimitiveIterator.OfInt each = rows.iterator(); each.hasNext(); ) {
            int row = each.nextInt();
            int page = row >>> PAGE_SHIFT;
            int word = (row >>> 6) % PAGE_WORDS;
            if ((changed[page][word] & (1L << row)) != 0) {
                changed = changed == pages ? pages.clone() : changed;
                if (changed[page] == pages[page]) {
                    changed[page] = pages[page].clone();
                }
                changed[page][word] &= ~(1L << row);
                left--;
            }
        }
        return left == count ? this : new RowSet(changed, rowCount, left);
    }

    /** Those of its rows whose bits are set in the words, which may end early. */
    public RowSet among(long[] words) {
        long[][] both = new long[pages.length][];
        int left = 0;
        for (int page = 0; page < pages.length; page++) {
            both[page] = new long[pages[page].length];
            int first = page * PAGE_WORDS;
            for (int word = 0; word < Math.min(both[page].length, words.length - first); word++) {
                both[page][word] = pages[page][word] & words[first + word];
                left += Long.bitCount(both[page][word]);
            }
        }
        return new RowSet(both, rowCount, left);
    }

    /** In order, its rows that another set of the same segment lacks. */
    @SuppressWarnings("ReferenceEquality") // Comparing the bits of shared pages is the cost that this avoids.
    public IntStream missingFrom(RowSet other) {
        return IntStream.range(0, pages.length)
                .filter(page -> pages[page] != other.pages[page])
                .flatMap(page -> {
                    BitSet missing = BitSet.valueOf(pages[page]);
                    missing.andNot(BitSet.valueOf(other.pages[page]));
                    return missing.stream().map(row -> page * PAGE_ROWS + row);
                });
    }

    private int wordCount() {
        return Math.ceilDiv(rowCount, Long.SIZE);
    }

    private long word(int word) {
        return pages[word / PAGE_WORDS][word % PAGE_WORDS];
    }
}
