package dev.sheaf.segment.search;

import dev.sheaf.segment.reader.Segment;
import dev.sheaf.segment.text.LiveCounts;
import dev.sheaf.segment.text.TermCursor;
import dev.sheaf.segment.text.TextField;
import dev.sheaf.text.Analyzers;
import dev.sheaf.text.Bm25;
import dev.sheaf.text.TextKey;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Objects;

/** One query's words over all the segments of an index, which are scored by the counts of all their live rows. */
public final class TextSearch {
    /** A segment with its live rows. If it has any, it must have indexed each key that is searched. */
    public record Source(Segment segment, BitSet live, int liveCount) {}

    private record Found(int source, TermCursor cursor) {}

    private final List<Source> sources;
    private final List<List<TermScorer>> scorersOfSource = new ArrayList<>();
    private int texts;

    public TextSearch(List<Source> sources) {
        this.sources = sources;
        sources.forEach(_ -> scorersOfSource.add(new ArrayList<>()));
    }

    /** Adds words to look for under a key. A word that is repeated counts as many times. */
    public void add(TextKey key, String text) {
        var fields = new TextField[sources.size()];
        var counts = new LiveCounts[sources.size()];
        long rows = 0;
        long tokens = 0;
        for (int i = 0; i < fields.length; i++) {
            Source source = sources.get(i);
            if (source.liveCount() > 0) {
                fields[i] = Objects.requireNonNull(source.segment().text().field(key));
                counts[i] = fields[i].countsAmong(source.live(), source.liveCount());
                rows += counts[i].rows();
                tokens += counts[i].tokens();
            }
        }
        var bm25 = new Bm25(rows, tokens);
        Analyzers.countTerms(key.language(), text).forEach((term, repeats) -> {
            byte[] bytes = Arrays.copyOfRange(term.bytes, term.offset, term.offset + term.length);
            addTerm(find(bytes, fields), counts, bm25, repeats);
        });
        texts++;
    }

    private List<Found> find(byte[] term, TextField[] fields) {
        var found = new ArrayList<Found>();
        for (int i = 0; i < fields.length; i++) {
            int source = i;
            if (sources.get(source).liveCount() > 0) {
                fields[source].find(term, cursor -> found.add(new Found(source, cursor)));
            }
        }
        return found;
    }

    private void addTerm(List<Found> found, LiveCounts[] counts, Bm25 bm25, int repeats) {
        long rowsWithTerm = 0;
        for (Found each : found) {
            rowsWithTerm += counts[each.source()].rowsWith(each.cursor());
        }
        if (rowsWithTerm > 0) {
            float weight = repeats * bm25.weight(rowsWithTerm);
            for (Found each : found) {
                scorersOfSource.get(each.source()).add(new TermScorer(texts, each.cursor(), bm25, weight));
            }
        }
    }

    /** Whether any row of the source has one of the words. */
    public boolean hasMatches(int source) {
        return !scorersOfSource.get(source).isEmpty();
    }

    /** Offers the best of {@code count} live rows of a source, once. A row's gap is its score, negated. */
    public void offer(int source, BitSet rows, int count, TopK top) {
        int rowCount = sources.get(source).segment().rowCount();
        new MaxScore(scorersOfSource.get(source), rows, count, rowCount, source, top).search();
    }

    /** A row's score for each text, in the order that they were added; 0 where it has none of the words. */
    public float[] scoresOf(int source, int row) {
        double[] sums = new double[texts];
        for (TermScorer term : scorersOfSource.get(source)) {
            term.cursor.rewind();
            sums[term.text] += term.scoreOf(row);
        }
        float[] scores = new float[texts];
        for (int text = 0; text < texts; text++) {
            scores[text] = (float) sums[text];
        }
        return scores;
    }
}
