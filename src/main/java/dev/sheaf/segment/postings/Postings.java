package dev.sheaf.segment.postings;

import dev.sheaf.segment.layout.ByteStrings;
import dev.sheaf.segment.layout.RowLists;
import dev.sheaf.segment.layout.SectionKind;
import dev.sheaf.segment.layout.SectionWriter;
import dev.sheaf.segment.layout.Sections;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.IntConsumer;
import org.roaringbitmap.RoaringBitmap;

/**
 * The rows that hold each term. A common term has a Roaring bitmap. The rows of rare terms lie in one plain list in
 * term order, so a range over many distinct numbers is one sequential read.
 */
public final class Postings {
    private static final int COMMON_TERM_ROWS = 128;

    private final ByteStrings terms;
    private final TermRows.Stored rows;

    /** By field, for those that have been asked for dates and have terms but no date terms. */
    private final Map<String, DerivedDates> derivedDates = new ConcurrentHashMap<>();

    private final FilterCache cache = new FilterCache();

    public Postings(Sections sections) {
        terms = new ByteStrings(sections.get(SectionKind.TERM_ENDS), sections.get(SectionKind.TERM_BYTES));
        rows = new TermRows.Stored(
                new RowLists(sections.get(SectionKind.LIST_ENDS), sections.get(SectionKind.LIST_ROWS)),
                sections.get(SectionKind.BITMAP_TERMS),
                new ByteStrings(sections.get(SectionKind.BITMAP_ENDS), sections.get(SectionKind.BITMAP_BYTES)));
    }

    public ByteStrings terms() {
        return terms;
    }

    /** Whether any row, alive or not, has the field. */
    public boolean hasField(String path) {
        var field = new Terms(path);
        return hasTerms(field.array(), field.end());
    }

    /** Either every date of a field has its date term, or none has. */
    boolean hasDateTerms(Terms field) {
        return hasTerms(field.firstDate(), field.endOfDates());
    }

    /** The terms that hold the rows of a field's date terms, from one up to another. */
    TermRuns dateRuns(String path, byte[] first, byte[] end) {
        var field = new Terms(path);
        TermRuns stored = TermRuns.of(terms.ceiling(first), terms.ceiling(end));
        if (stored.count() > 0 || hasDateTerms(field) || !hasTerms(field.firstDigitText(), field.endOfDigitText())) {
            return stored;
        }
        return derivedDates
                .computeIfAbsent(path, _ -> new DerivedDates(terms, field))
                .textTerms(first, end);
    }

    FilterCache cache() {
        return cache;
    }

    private boolean hasTerms(byte[] first, byte[] end) {
        long index = terms.ceiling(first);
        return index < terms.count() && Arrays.compareUnsigned(terms.get(index), end) < 0;
    }

    /** Visits the rows of the terms from one index up to another, in no order and maybe more than once. */
    public void forEachRow(long from, long to, IntConsumer action) {
        rows(from, to).forEach(action);
    }

    TermRows rows(long from, long to) {
        return new TermRows(rows, from, to);
    }

    /** Takes terms in sorted order: first a term's rows in any order, then the term. */
    public static final class Writer {
        private final ByteStrings.Writer terms;
        private final SectionWriter listEnds;
        private final SectionWriter listRows;
        private final SectionWriter bitmapTerms;
        private final ByteStrings.Writer bitmaps;
        private int[] rows = new int[COMMON_TERM_ROWS];
        private int rowCount;

        public Writer(Sections.Writer out) {
            terms = new ByteStrings.Writer(out.get(SectionKind.TERM_ENDS), out.get(SectionKind.TERM_BYTES));
            listEnds = out.get(SectionKind.LIST_ENDS);
            listRows = out.get(SectionKind.LIST_ROWS);
            bitmapTerms = out.get(SectionKind.BITMAP_TERMS);
            bitmaps = new ByteStrings.Writer(out.get(SectionKind.BITMAP_ENDS), out.get(SectionKind.BITMAP_BYTES));
        }

        public void addRow(int row) {
            if (rowCount == rows.length) {
                rows = Arrays.copyOf(rows, 2 * rowCount);
            }
            rows[rowCount++] = row;
        }

        /** A term with no rows is dropped. */
        public void endTerm(byte[] term) {
            if (rowCount == 0) {
                return;
            }
            Arrays.sort(rows, 0, rowCount);
            if (rowCount < COMMON_TERM_ROWS) {
                Arrays.stream(rows, 0, rowCount).forEach(listRows::putInt);
            } else {
                var bitmap = new RoaringBitmap();
                bitmap.addN(rows, 0, rowCount);
                bitmap.runOptimize();
                ByteBuffer bytes = ByteBuffer.allocate(bitmap.serializedSizeInBytes());
                bitmap.serialize(bytes);
                bitmapTerms.putLong(listEnds.count());
                bitmaps.add(bytes.array());
            }
            terms.add(term);
            listEnds.putLong(listRows.count());
            rowCount = 0;
        }
    }
}
