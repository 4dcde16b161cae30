package dev.sheaf.segment.text;

import dev.sheaf.segment.RowSet;
import dev.sheaf.segment.text.TextDirectory.Run;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/**
 * What BM25 counts, for one key of one segment, among the live rows alone. So a score does not depend on which dead
 * rows a merge has dropped yet.
 *
 * <p>Rows only ever die. Each new set of live rows extends a list of deaths, and a common term remembers its count as
 * of some place in that list, so a query pays only for the deaths since its terms were last counted.
 */
public final class LiveCounts {
    /** A rarer term is counted afresh each time. */
    private static final int COMMON_ROWS = 256;

    private static final int MOST_REMEMBERED_TERMS = 10_000;

    /** About how many postings can be read in the time that it takes to look one up. */
    private static final int POSTINGS_PER_LOOKUP = 16;

    private record Counted(int deaths, int rows) {}

    private final RowSet live;
    private final long rows;
    private final long tokens;

    // Shared with the counts that follow these, which write only past deathCount.
    private final int[] deaths;
    private final int deathCount;
    private final Map<Long, Counted> remembered;

    private LiveCounts(
            RowSet live, long rows, long tokens, int[] deaths, int deathCount, Map<Long, Counted> remembered) {
        this.live = live;

        this.rows = rows;
        this.tokens = tokens;
        this.deaths = deaths;
        this.deathCount = deathCount;
        this.remembered = remembered;
    }

    static LiveCounts ofAllRows(List<Run> runs, int rowCount) {
        long rows = runs.stream().mapToLong(Run::rows).sum();
        long tokens = runs.stream().mapToLong(Run::tokens).sum();
        return new LiveCounts(RowSet.all(rowCount), rows, tokens, new int[0], 0, new ConcurrentHashMap<>());
    }

    /** How many live rows have a token. */
    public long rows() {
        return rows;
    }

    public long tokens() {
        return tokens;
    }

    /** How many live rows have the cursor's term. The cursor is left at its start. */
    public int rowsWith(TermCursor term) {
        if (deathCount == 0) {
            return term.rowCount();
        }
        if (term.rowCount() < COMMON_ROWS) {
            return countByReading(term, live);
        }
        Counted before = remembered.get(term.number());
        if (before != null && before.deaths() == deathCount) {
            return before.rows();
        }
        if (before == null || before.deaths() > deathCount) {
            before = new Counted(0, term.rowCount());
        }
        int count = deathCount - before.deaths() > term.rowCount() / POSTINGS_PER_LOOKUP
                ? countByReading(term, live)
                : before.rows() - countDeaths(term, before.deaths());
        if (remembered.size() >= MOST_REMEMBERED_TERMS) {
            remembered.clear();
        }
        remembered.put(term.number(), new Counted(deathCount, count));
        return count;
    }

    private static int countByReading(TermCursor term, RowSet live) {
        int count = 0;
        for (int row = term.advance(0); row != TermCursor.END; row = term.next()) {
            count += live.contains(row) ? 1 : 0;
        }
        term.rewind();
        return count;
    }

    private int countDeaths(TermCursor term, int since) {
        int[] dead = Arrays.copyOfRange(deaths, since, deathCount);
        Arrays.sort(dead);
        int count = 0;
        for (int row : dead) {
            count += term.advance(row) == row ? 1 : 0;
        }
        term.rewind();
        return count;
    }

    /** Sets are equal only to themselves, which spares comparing their bits. */
    boolean isFor(RowSet rows) {
        return rows.equals(live) || (rows.isAll() && live.isAll());
    }

    /** Whether all these rows are alive here. */
    boolean covers(RowSet rows) {
        return rows.missingFrom(live).findAny().isEmpty();
    }

    /** Call it at most once on each instance, with rows that it {@link #covers}. */
    LiveCounts narrowedTo(RowSet stillLive, TextField field) {
        int[] died = live.missingFrom(stillLive).toArray();
        int most = deathCount + died.length;
        int[] list = most <= deaths.length ? deaths : Arrays.copyOf(deaths, Math.max(most, deaths.length * 3 / 2));
        int count = deathCount;
        long lostTokens = 0;
        for (int row : died) {
            int length = field.length(row);
            if (length > 0) {
                list[count++] = row;
                lostTokens += length;
            }
        }
        return new LiveCounts(stillLive, rows - (count - deathCount), tokens - lostTokens, list, count, remembered);
    }
}
