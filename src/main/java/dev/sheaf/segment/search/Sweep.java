package dev.sheaf.segment.search;

import dev.sheaf.segment.codes.Codes;
import dev.sheaf.segment.layout.Bisect;
import dev.sheaf.segment.layout.Section;
import dev.sheaf.segment.postings.RowBits;
import dev.sheaf.segment.reader.Segment;
import dev.sheaf.vector.FullVector;
import dev.sheaf.vector.SketchFilter;
import java.util.Objects;
import java.util.function.IntPredicate;

/** One query's pass over all the selected rows of one segment. A long one goes in pieces, which spare cores share. */
record Sweep(Segment segment, FullVector target, RowSelection rows, int source, TopK nearest, SpareCores cores) {
    /** A piece takes a few tenths of a millisecond: many times what it costs to wake a thread. */
    private static final int BYTES_PER_PIECE = 4 << 20;

    /** Reads the rows in some of the selection's words, or blocks. */
    private interface Piece {
        void read(FullVector target, TopK nearest, int from, int to);
    }

    private interface Stretch {
        void scan(Scan scan, int from, int to);
    }

    /** Offers the rows, comparing each at full precision. */
    void exact() {
        Section vectors = segment.records().vectors();
        if (rows.count() > segment.rowCount() / 4) {
            vectors.checkAll();
        }
        int[] listed = rows.listed();
        if (listed != null) {
            for (int row : listed) {
                nearest.offer(target.gap(vectors.address(row)), source, row);
            }
            return;
        }
        long[] words = rows.words();
        inPieces(
                (long) rows.count() * vectors.stride(),
                words.length,
                0,
                (own, best, from, to) -> RowBits.forEach(
                        words, from, to, row -> best.offer(own.gap(vectors.address(row)), source, row)));
    }

    /** Offers the rows that their codes do not rule out, from about this one on. */
    void scan(int nearRow, float sketchDeviations) {
        if (!isWorthEstimating()) {
            exact();
            return;
        }
        Codes codes = Objects.requireNonNull(segment.codes());
        if (rows.count() > segment.rowCount() / 16) {
            codes.sketches().blocks().checkAll();
            codes.nibbles().checkAll();
        }
        int[] listed = rows.listed();
        if (listed != null) {
            new Scan(QueryScorer.of(segment, target), sketchDeviations, source, nearest).over(listed);
            return;
        }
        PackedSketches packed = rows.packed(codes.sketches());
        if (packed != null) {
            int nearPlace =
                    (int) Bisect.first(0, packed.rows().length - 1, place -> packed.rows()[(int) place] >= nearRow);
            IntPredicate selected = rows.testAmongPacked();
            scanFrom(
                    nearPlace / SketchFilter.BLOCK,
                    packed.blockCount(),
                    (long) packed.blockCount() * packed.blockBytes(),
                    sketchDeviations,
                    (scan, from, to) -> scan.over(packed, from, to, selected));
            return;
        }
        long[] words = rows.words();
        long bytes = Math.min(
                (long) rows.count() * codes.nibbles().stride(),
                codes.sketches().blocks().bytes());
        scanFrom(
                nearRow / Long.SIZE,
                words.length,
                bytes,
                sketchDeviations,
                (scan, from, to) -> scan.over(words, from, to));
    }

    private void scanFrom(int first, int count, long bytes, float sketchDeviations, Stretch stretch) {
        inPieces(bytes, count, first, (own, best, from, to) -> {
            var scan = new Scan(QueryScorer.of(segment, own), sketchDeviations, source, best);
            int start = Math.clamp(first, from, to);
            stretch.scan(scan, start, to);
            stretch.scan(scan, from, start);
        });
    }

    boolean isWorthEstimating() {
        return segment.codes() != null && rows.count() >= Codes.FEWEST_ROWS / 2;
    }

    private void inPieces(long bytes, int count, int first, Piece piece) {
        int perPiece = Math.ceilDiv(count, Math.clamp(bytes / BYTES_PER_PIECE, 1, count));
        int pieces = Math.ceilDiv(count, perPiece);
        if (pieces == 1 || !cores.hasAny()) {
            piece.read(target, nearest, 0, count);
            return;
        }
        cores.forEach(pieces, step -> {
            int from = (first / perPiece + step) % pieces * perPiece;
            TopK best = nearest.fork();
            piece.read(target.copy(), best, from, Math.min(count, from + perPiece));
            nearest.join(best);
        });
    }
}
