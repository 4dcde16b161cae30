package dev.sheaf.segment.text;

import dev.sheaf.segment.RowSet;
import dev.sheaf.segment.layout.Section;
import dev.sheaf.segment.text.TextDirectory.Run;
import dev.sheaf.text.Bm25;
import java.util.function.Consumer;

/** One text key in one segment. */
public final class TextField {
    private final TextDirectory.Entry entry;
    private final TextSections sections;
    private final Section lengths;
    private final long firstLength;
    private final int rowCount;
    private volatile LiveCounts liveCounts;

    TextField(TextDirectory.Entry entry, TextSections sections, long firstLength, int rowCount) {
        this.entry = entry;
        this.sections = sections;
        this.firstLength = firstLength;
        this.rowCount = rowCount;
        lengths = sections.lengths();
        liveCounts = LiveCounts.ofAllRows(entry.runs(), rowCount);
    }

    /** How many tokens the row has. */
    int length(int row) {
        return lengths.getInt(firstLength + row);
    }

    /** Gives a new cursor for each run that has the UTF-8 term. */
    public void find(byte[] term, Consumer<TermCursor> found) {
        for (Run run : entry.runs()) {
            long number = sections.terms().indexOf(term, run.firstTerm(), run.endTerm());
            if (number >= 0) {
                found.accept(cursor(run, number));
            }
        }
    }

    /** The counts among these rows. */
    public LiveCounts countsAmong(RowSet live) {
        LiveCounts known = liveCounts;
        return known.isFor(live) ? known : recount(live);
    }

    private synchronized LiveCounts recount(RowSet live) {
        if (liveCounts.isFor(live)) {
            return liveCounts;
        }
        if (liveCounts.covers(live)) {
            liveCounts = liveCounts.narrowedTo(live, this);
            return liveCounts;
        }
        // A query on a snapshot that has since been overtaken.
        return LiveCounts.ofAllRows(entry.runs(), rowCount).narrowedTo(live, this);
    }

    TermCursor cursor(Run run, long term) {
        return new TermCursor(this, term, new Bm25(run.rows(), run.tokens()));
    }

    TextDirectory.Entry entry() {
        return entry;
    }

    TextSections sections() {
        return sections;
    }

    int rowCount() {
        return rowCount;
    }
}
