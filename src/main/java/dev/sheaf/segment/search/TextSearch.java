package dev.sheaf.segment.search;

import dev.sheaf.segment.RowSet;
import dev.sheaf.segment.reader.Segment;
import dev.sheaf.segment.text.LiveCounts;
import dev.sheaf.segment.text.TermCursor;
import dev.sheaf.segment.text.TextField;
import dev.sheaf.text.Analyzers;
import dev.sheaf.text.Bm25;
import dev.sheaf.text.TextKey;
import dev.sheaf.text.WordCounts;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** One query's words over all the segments of an index, which are scored by the counts of all their live rows. */
public final class TextSearch {
    /** A segment with its live rows. If it has any, it must have indexed each key that is searched. */
    public record Source(Segment segment, RowSet live) {}

    private record Found(int source, TermCursor cursor) {}

    private record Term(List<Found> found, int repeats) {}

    private record Terms(List<Term> each, WordCounts counts) {}

    private final List<Source> sources;
    private final List<List<TermScorer>> scorersOfSource = new ArrayList<>();
    private int texts;

    public TextSearch(List<Source> sources) {
        this.sources = sources;
        sources.forEach(_ -> scorersOfSource.add(new ArrayList<>()));
    }

    /** What the sources add to the counts of an index that has other rows too. */
    public WordCounts count(TextKey key, String text) {
        return lookUp(key, text).counts();
    }

    /**
     * Adds words to look for under a key. A word that is repeated counts as many times.
     *
     * @param whole the counts to score by, if the sources are only a part of the index
     */
    public void add(TextKey key, String text, @Nullable WordCounts whole) {
        Terms terms = lookUp(key, text);
        WordCounts counts = whole == null ? terms.counts() : whole;
        var bm25 = new Bm25(counts.rows(), counts.tokens());
        for (int i = 0; i < terms.each().size(); i++) {
            if (terms.counts().rowsWithTerm().get(i) > 0) {
                Term term = terms.each().get(i);
                float weight =
                        term.repeats() * bm25.weight(counts.rowsWithTerm().get(i));
                for (Found each : term.found()) {
                    scorersOfSource.get(each.source()).add(new TermScorer(texts, each.cursor(), bm25, weight));
                }
            }
        }
        texts++;
    }

    private Terms lookUp(TextKey key, String text) {
        var fields = new TextField[sources.size()];
        var counts = new LiveCounts[sources.size()];
        long rows = 0;
        long tokens = 0;
        for (int i = 0; i < fields.length; i++) {
            Source source = sources.get(i);
            if (!source.live().isEmpty()) {
                fields[i] = Objects.requireNonNull(source.segment().text().field(key));
                counts[i] = fields[i].countsAmong(source.live());
                rows += counts[i].rows();
                tokens += counts[i].tokens();
            }
        }
        var terms = new ArrayList<Term>();
        var rowsWithTerm = new ArrayList<Long>();
        Analyzers.countTerms(key.language(), text).forEach((term, repeats) -> {
            List<Found> found = find(Arrays.copyOfRange(term.bytes, term.offset, term.offset + term.length), fields);
            long total = 0;
            for (Found each : found) {
                total += counts[each.source()].rowsWith(each.cursor());
            }
            terms.add(new Term(found, repeats));
            rowsWithTerm.add(total);
        });
        return new Terms(terms, new WordCounts(rows, tokens, rowsWithTerm));
    }

    private List<Found> find(byte[] term, TextField[] fields) {
        var found = new ArrayList<Found>();
        for (int i = 0; i < fields.length; i++) {
            int source = i;
            if (!sources.get(source).live().isEmpty()) {
                fields[source].find(term, cursor -> found.add(new Found(source, cursor)));
            }
        }
        return found;
    }

    /** Whether any row of the source has one of the words. */
    public boolean hasMatches(int source) {
        return !scorersOfSource.get(source).isEmpty();
    }

    /** Offers the best of some live rows of a source, once. A row's gap is its score, negated. */
    public void offer(int source, RowSet rows, TopK top) {
        new MaxScore(scorersOfSource.get(source), rows, source, top).search();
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
