package dev.sheaf.index.read;

import dev.sheaf.filter.Filter;
import dev.sheaf.index.TextHit;
import dev.sheaf.index.snapshot.LiveSegment;
import dev.sheaf.index.snapshot.Snapshot;
import dev.sheaf.segment.RowSet;
import dev.sheaf.segment.reader.Prefetch;
import dev.sheaf.segment.records.Records;
import dev.sheaf.segment.search.TextSearch;
import dev.sheaf.segment.search.TopK;
import dev.sheaf.text.QueryText;
import dev.sheaf.text.TextKey;
import dev.sheaf.text.WordCounts;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** The best rows of one snapshot for a query's words. */
final class WordRanking {
    private final List<LiveSegment> parts;
    private final List<QueryText> texts;
    private final Filter filter;
    private final TextSearch words;

    /** @param counts for each text, those of the whole index; or none, if the snapshot is the whole index */
    WordRanking(Snapshot snapshot, List<QueryText> texts, List<TextKey> keys, List<WordCounts> counts, Filter filter) {
        this.texts = texts;
        this.filter = filter;
        parts = snapshot.parts();
        words = searchOf(snapshot, keys);
        snapshot.prefetch(filter);
        for (int i = 0; i < keys.size(); i++) {
            words.add(keys.get(i), texts.get(i).text(), counts.isEmpty() ? null : counts.get(i));
        }
    }

    static TextSearch searchOf(Snapshot snapshot, List<TextKey> keys) {
        snapshot.prefetch(Prefetch.TEXT);
        SearchableKeys.requireIndexed(keys, snapshot);
        var sources = new ArrayList<TextSearch.Source>(snapshot.parts().size());
        snapshot.parts().forEach(part -> sources.add(new TextSearch.Source(part.segment(), part.live())));
        return new TextSearch(sources);
    }

    /** Call it once. A candidate's gap is its score, negated. */
    List<TopK.Candidate> best(int wanted) {
        var top = new TopK(wanted, (first, second) -> compareKeys(Place.of(first), Place.of(second)));
        for (int source = 0; source < parts.size(); source++) {
            if (words.hasMatches(source)) {
                LiveSegment part = parts.get(source);
                RowSet rows = part.liveMatches(filter);

                if (!rows.isEmpty()) {
                    words.offer(source, rows, top);
                }
            }
        }
        return top.nearestFirst();
    }

    List<TextHit.Score> scores(TopK.Candidate hit) {
        float[] ofText = texts.size() == 1 ? new float[] {(float) -hit.gap()} : words.scoresOf(hit.source(), hit.row());
        var scores = new ArrayList<TextHit.Score>(ofText.length);
        for (int i = 0; i < ofText.length; i++) {
            if (ofText[i] > 0) {
                scores.add(new TextHit.Score(texts.get(i).metadataKey(), ofText[i]));
            }
        }
        return scores;
    }

    /** Scores tie often, and within one segment the ranks tell the order without the keys. */
    int compareKeys(Place first, Place second) {
        int firstRank = records(first).rankOf(first.row());
        int secondRank = records(second).rankOf(second.row());
        return first.source() == second.source()
                ? Integer.compare(firstRank, secondRank)
                : Arrays.compareUnsigned(
                        records(first).keyAt(firstRank), records(second).keyAt(secondRank));
    }

    Records records(Place place) {
        return parts.get(place.source()).segment().records();
    }
}
