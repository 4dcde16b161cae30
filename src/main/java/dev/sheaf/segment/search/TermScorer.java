package dev.sheaf.segment.search;

import dev.sheaf.segment.text.TermCursor;
import dev.sheaf.text.Bm25;

/** Scores the rows of one query term in one segment, and bounds the scores of those that it has not reached. */
final class TermScorer {
    /** Over more blocks than this, the best row is about as good as the term's best. */
    private static final int MOST_BLOCKS_PER_BOUND = 4;

    final TermCursor cursor;

    /** Which of the query's texts the term is from. */
    final int text;

    private final Bm25 bm25;
    private final float weight;
    private final float dampingFloor;

    TermScorer(int text, TermCursor cursor, Bm25 bm25, float weight) {
        this.text = text;
        this.cursor = cursor;
        this.bm25 = bm25;
        this.weight = weight;
        dampingFloor = bm25.dampingFloor(cursor.storedUnder());
    }

    /** The score of the cursor's row. */
    float score() {
        return bm25.score(weight, cursor.frequency(), cursor.length());
    }

    /** The score of a row at or after the cursor, or 0 if it lacks the term. */
    float scoreOf(int row) {
        return cursor.advance(row) == row ? score() : 0;
    }

    float bound() {
        return boundFor(cursor.leastDamping());
    }

    float blockBound() {
        return boundFor(cursor.blockDamping());
    }

    /** Moves to a window of rows, and bounds their scores. */
    float enterWindow(int from, int to) {
        return cursor.advance(from) >= to ? 0 : boundFor(cursor.leastDampingBefore(to, MOST_BLOCKS_PER_BOUND));
    }

    private float boundFor(float damping) {
        return weight / (1 + dampingFloor * damping);
    }
}
