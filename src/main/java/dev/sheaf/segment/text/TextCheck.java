package dev.sheaf.segment.text;

import dev.sheaf.segment.layout.ByteStrings;
import dev.sheaf.segment.text.TextDirectory.Run;
import java.util.Arrays;

/** Checks that one key's postings were written right: each row's frequencies must add up to its length. */
final class TextCheck {
    private final TextField field;
    private final int[] tokensOfRow;
    private long runRows;
    private long runTokens;

    TextCheck(TextField field) {
        this.field = field;
        tokensOfRow = new int[field.rowCount()];
    }

    boolean passes() {
        boolean passes = field.entry().runs().stream().allMatch(this::isSound);
        for (int row = 0; passes && row < tokensOfRow.length; row++) {
            passes = tokensOfRow[row] == field.length(row);
        }
        return passes;
    }

    private boolean isSound(Run run) {
        ByteStrings terms = field.sections().terms();
        runRows = 0;
        runTokens = 0;
        for (long term = run.firstTerm(); term < run.endTerm(); term++) {
            boolean inOrder =
                    term == run.firstTerm() || Arrays.compareUnsigned(terms.get(term - 1), terms.get(term)) < 0;
            if (!inOrder || !isSound(field.cursor(run, term))) {
                return false;
            }
        }
        return runRows == run.rows() && runTokens == run.tokens();
    }

    private boolean isSound(TermCursor cursor) {
        int previous = -1;
        int count = 0;
        for (int row = cursor.advance(0); row != TermCursor.END; row = cursor.next()) {
            if (row <= previous || row > cursor.blockLastRow() || row >= tokensOfRow.length) {
                return false;
            }
            float damping = cursor.storedUnder().damping(cursor.frequency(), cursor.length());
            if (cursor.length() != field.length(row)
                    || damping < cursor.blockDamping()
                    || damping < cursor.leastDamping()) {
                return false;
            }
            runRows += tokensOfRow[row] == 0 ? 1 : 0;
            runTokens += cursor.frequency();
            tokensOfRow[row] += cursor.frequency();
            previous = row;
            count++;
        }
        return count == cursor.rowCount();
    }
}
