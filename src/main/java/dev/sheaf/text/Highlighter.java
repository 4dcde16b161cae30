package dev.sheaf.text;

import dev.sheaf.filter.Metadata;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.apache.lucene.util.BytesRef;

/** Finds a query's words in stored text with the key's own analyzer, so that it marks just what matched. */
public final class Highlighter {
    /** For one key of one hit. */
    private static final int MOST_MARKS = 100;

    private final TextKey key;
    private final Set<BytesRef> terms;

    public Highlighter(TextKey key, String queryText) {
        this.key = key;
        terms = Analyzers.countTerms(key.language(), queryText).keySet();
    }

    /** One highlight for each of the key's strings that has a match. */
    public List<Highlight> mark(Metadata metadata) {
        var highlights = new ArrayList<Highlight>();
        int marksLeft = MOST_MARKS;
        for (String text : key.stringsIn(metadata)) {
            List<Integer> cuts = marksLeft == 0 ? List.of() : cuts(text, marksLeft);
            if (!cuts.isEmpty()) {
                highlights.add(new Highlight(key.metadataKey(), split(text, cuts)));
                marksLeft -= cuts.size() / 2;
            }
        }
        return highlights;
    }

    /** The start and end of each mark. Tokens that touch, as Chinese characters do, make one mark. */
    private List<Integer> cuts(String text, int mostMarks) {
        var cuts = new ArrayList<Integer>();
        Analyzers.analyze(key.language(), text, (term, start, end) -> {
            if (!terms.contains(term)) {
                return true;
            }
            int from = betweenCharacters(text, start);
            int to = betweenCharacters(text, end);
            if (!cuts.isEmpty() && from <= cuts.getLast()) {
                cuts.set(cuts.size() - 1, Math.max(to, cuts.getLast()));
            } else if (cuts.size() < 2 * mostMarks) {
                cuts.add(from);
                cuts.add(to);
            } else {
                return false;
            }
            return true;
        });
        return cuts;
    }

    /** A part with half of a surrogate pair could not be sent as UTF-8. */
    private static int betweenCharacters(String text, int offset) {
        return offset < text.length() && Character.isLowSurrogate(text.charAt(offset)) ? offset + 1 : offset;
    }

    private static List<String> split(String text, List<Integer> cuts) {
        var parts = new ArrayList<String>();
        int start = 0;
        for (int cut : cuts) {
            parts.add(text.substring(start, cut));
            start = cut;
        }
        parts.add(text.substring(start));
        return parts;
    }
}
