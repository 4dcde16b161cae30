package dev.sheaf.segment.postings;

import dev.sheaf.segment.layout.Bisect;
import dev.sheaf.segment.layout.ByteStrings;
import dev.sheaf.segment.layout.RowLists;
import dev.sheaf.segment.layout.Section;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.function.IntConsumer;
import org.roaringbitmap.BitSetUtil;
import org.roaringbitmap.RoaringBitmap;

/** The rows of one run of terms, found but not yet read. They come in no order, and once for each term. */
final class TermRows {
    /** Opening a bitmap takes as long as marking this many rows. */
    private static final int MARKS_PER_BITMAP = 256;

    /** Where a segment keeps the rows of its terms: a list for a rare one, a bitmap for a common one. */
    record Stored(RowLists lists, Section bitmapTerms, ByteStrings bitmaps) {}

    interface PostingVisitor {
        void visit(long term, int row);
    }

    private final Stored stored;
    private final long fromTerm;
    private final long toTerm;
    private final long fromListed;
    private final long toListed;
    private final long fromBitmap;
    private final long toBitmap;

    /** Takes the terms from one index up to another, which may not be less. */
    TermRows(Stored stored, long fromTerm, long toTerm) {
        this.stored = stored;
        this.fromTerm = fromTerm;
        this.toTerm = toTerm;
        fromListed = stored.lists.start(fromTerm);
        toListed = stored.lists.start(toTerm);
        boolean oneRareTerm = toTerm - fromTerm == 1 && toListed > fromListed;
        long bitmapCount = oneRareTerm ? 0 : stored.bitmapTerms.count();
        fromBitmap = firstBitmap(fromTerm, 0, bitmapCount);
        toBitmap = firstBitmap(toTerm, fromBitmap, Math.min(bitmapCount, fromBitmap + toTerm - fromTerm));
    }

    /** About what marking the rows takes, in the time to mark one that is listed. It reads none of them. */
    long cost() {
        long bitmapBytes = toBitmap == fromBitmap ? 0 : bitmapStart(toBitmap) - bitmapStart(fromBitmap);
        return toListed - fromListed + (toBitmap - fromBitmap) * MARKS_PER_BITMAP + bitmapBytes;
    }

    long count() {
        long count = toListed - fromListed;
        for (long bitmap = fromBitmap; bitmap < toBitmap; bitmap++) {
            count += bitmap(bitmap).getLongCardinality();
        }
        return count;
    }

    void forEach(IntConsumer action) {
        stored.lists.rows().forEachInt(fromListed, toListed, action);
        for (long bitmap = fromBitmap; bitmap < toBitmap; bitmap++) {
            bitmap(bitmap).forEach((org.roaringbitmap.IntConsumer) action::accept);
        }
    }

    void forEachWithTerm(PostingVisitor visitor) {
        long position = fromListed;
        for (long term = fromTerm; term < toTerm; term++) {
            for (long end = stored.lists.start(term + 1); position < end; position++) {
                visitor.visit(term, stored.lists.rows().getInt(position));
            }
        }
        for (long bitmap = fromBitmap; bitmap < toBitmap; bitmap++) {
            long term = stored.bitmapTerms.getLong(bitmap);
            bitmap(bitmap).forEach((org.roaringbitmap.IntConsumer) row -> visitor.visit(term, row));
        }
    }

    /** Sets the rows' bits. */
    void mark(long[] words) {
        stored.lists.mark(fromListed, toListed, words);
        for (long bitmap = fromBitmap; bitmap < toBitmap; bitmap++) {
            RoaringBitmap rows = bitmap(bitmap);
            if (rows.cardinalityExceeds(words.length)) {
                long[] dense = BitSetUtil.toLongArray(rows);
                for (int word = 0; word < dense.length; word++) {
                    words[word] |= dense[word];
                }
            } else {
                rows.forEach((org.roaringbitmap.IntConsumer) row -> words[row >>> 6] |= 1L << row);
            }
        }
    }

    private long firstBitmap(long term, long from, long to) {
        return Bisect.first(from, to, bitmap -> stored.bitmapTerms.getLong(bitmap) >= term);
    }

    private long bitmapStart(long bitmap) {
        return bitmap == 0 ? 0 : stored.bitmaps.ends().getLong(bitmap - 1);
    }

    private RoaringBitmap bitmap(long index) {
        var rows = new RoaringBitmap();
        try {
            rows.deserialize(ByteBuffer.wrap(stored.bitmaps.get(index)));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return rows;
    }
}
