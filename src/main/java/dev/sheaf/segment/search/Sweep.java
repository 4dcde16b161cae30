package dev.sheaf.segment.search;

import dev.sheaf.segment.codes.Codes;
import dev.sheaf.segment.layout.Section;
import dev.sheaf.segment.postings.RowBits;
import dev.sheaf.segment.reader.Segment;
import dev.sheaf.vector.FullVector;
import java.util.Objects;

/** One query's pass over all the selected rows of one segment. A long one goes in pieces, which spare cores share. */
record Sweep(Segment segment, FullVector target, RowSelection rows, int source, TopK nearest, SpareCores cores) {
    /** A piece takes a few tenths of a millisecond: many times what it costs to wake a thread. */
    private static final int BYTES_PER_PIECE = 4 << 20;

    /** Reads the rows in some of the selection's words. */
    private interface Piece {
        void read(FullVector target, TopK nearest, int fromWord, int toWord);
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
                0,
                (own, best, from, to) -> RowBits.forEach(
                        words, from, to, row -> best.offer(own.gap(vectors.address(row)), source, row)));
    }

    /** Offers the rows that their codes do not rule out, from about this one on. */
    void scan(int nearRow) {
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
            new Scan(QueryScorer.of(segment, target), source, nearest).over(listed);
            return;
        }
        long[] words = rows.words();
        long bytes = Math.min(
                (long) rows.count() * codes.nibbles().stride(),
                codes.sketches().blocks().bytes());
        inPieces(bytes, nearRow / Long.SIZE, (own, best, from, to) -> {
            var scan = new Scan(QueryScorer.of(segment, own), source, best);
            int start = Math.clamp(nearRow / Long.SIZE, from, to);
            scan.over(words, start, to);
            scan.over(words, from, start);
        });
    }

    boolean isWorthEstimating() {
        return segment.codes() != null && rows.count() >= Codes.FEWEST_ROWS / 2;
    }

    private void inPieces(long bytes, int firstWord, Piece piece) {
        int words = RowBits.words(segment.rowCount());
        int wordsPerPiece = Math.ceilDiv(words, Math.clamp(bytes / BYTES_PER_PIECE, 1, words));
        int pieces = Math.ceilDiv(words, wordsPerPiece);
        if (pieces == 1 || !cores.hasAny()) {
            piece.read(target, nearest, 0, words);
            return;
        }
        cores.forEach(pieces, step -> {
            int from = (firstWord / wordsPerPiece + step) % pieces * wordsPerPiece;
            TopK best = nearest.fork();
            piece.read(target.copy(), best, from, Math.min(words, from + wordsPerPiece));
            nearest.join(best);
        });
    }
}
