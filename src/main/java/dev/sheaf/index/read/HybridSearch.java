package dev.sheaf.index.read;

import dev.sheaf.filter.Filter;
import dev.sheaf.filter.Metadata;
import dev.sheaf.index.Query;
import dev.sheaf.index.TextHit;
import dev.sheaf.index.TextQuery;
import dev.sheaf.index.snapshot.LiveSegment;
import dev.sheaf.index.snapshot.Snapshot;
import dev.sheaf.segment.Projection;
import dev.sheaf.segment.VectorRecord;
import dev.sheaf.segment.reader.Prefetch;
import dev.sheaf.segment.records.Records;
import dev.sheaf.segment.search.TextSearch;
import dev.sheaf.segment.search.TopK;
import dev.sheaf.text.Highlight;
import dev.sheaf.text.Highlighter;
import dev.sheaf.text.RankFusion;
import dev.sheaf.text.TextKey;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.OptionalDouble;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** One query by words, and perhaps by a vector too, over one snapshot. Only the final hits' records are read. */
public final class HybridSearch {

    private final List<LiveSegment> parts;
    private final TextQuery query;
    private final Consumer<VectorRecord> onRead;
    private final TextSearch words;
    private final List<Highlighter> highlighters = new ArrayList<>();

    /** Takes the key of each of the query's texts. Every part with a live row must have indexed them. */
    public HybridSearch(Snapshot snapshot, TextQuery query, List<TextKey> keys, Consumer<VectorRecord> onRead) {
        this.query = query;
        this.onRead = onRead;
        parts = snapshot.parts();
        snapshot.prefetch(Prefetch.TEXT);
        snapshot.prefetch(query.filter());
        var sources = new ArrayList<TextSearch.Source>(parts.size());
        parts.forEach(part -> sources.add(new TextSearch.Source(part.segment(), part.live(), part.liveCount())));
        words = new TextSearch(sources);
        for (int i = 0; i < keys.size(); i++) {
            String text = query.texts().get(i).text();
            words.add(keys.get(i), text);
            if (query.returnHighlights()) {
                highlighters.add(new Highlighter(keys.get(i), text));
            }
        }
    }

    /** The hits, best first with ties in key order. The function searches the same snapshot by a vector. */
    public List<TextHit> run(Function<Query, Search> vectorSearch) {
        float[] vector = query.vector();
        if (vector != null) {
            return fuse(vector, vectorSearch);
        }
        var hits = new ArrayList<TextHit>();
        List<TopK.Candidate> byWords = rankByWords(query.topK());
        RowsAhead.fetch(parts, byWords, projection());
        for (TopK.Candidate best : byWords) {
            hits.add(hit(Place.of(best), best, OptionalDouble.empty(), OptionalDouble.empty()));
        }
        return hits;
    }

    private List<TextHit> fuse(float[] vector, Function<Query, Search> vectorSearch) {
        int depth = RankFusion.depth(query.topK());
        Search near = vectorSearch.apply(new Query(vector, depth, query.filter(), query.targetRecall(), false));
        List<TopK.Candidate> byVector = near.nearestFirst();
        List<TopK.Candidate> byWords = rankByWords(depth);
        var hits = new ArrayList<TextHit>();
        List<RankFusion.Fused<Place>> best =
                RankFusion.fuse(places(byWords), places(byVector), query.topK(), this::compareKeys);
        var ahead = new RowsAhead(parts);
        best.forEach(fused -> ahead.add(fused.item().source(), fused.item().row()));
        ahead.fetch(projection());
        for (RankFusion.Fused<Place> fused : best) {
            hits.add(hit(
                    fused.item(),
                    fused.firstRank() < 0 ? null : byWords.get(fused.firstRank()),
                    fused.secondRank() < 0
                            ? OptionalDouble.empty()
                            : OptionalDouble.of(near.distance(byVector.get(fused.secondRank()))),
                    OptionalDouble.of(fused.score())));
        }
        return hits;
    }

    private List<TopK.Candidate> rankByWords(int wanted) {
        var top = new TopK(wanted, (first, second) -> compareKeys(Place.of(first), Place.of(second)));
        for (int source = 0; source < parts.size(); source++) {
            if (words.hasMatches(source)) {
                LiveSegment part = parts.get(source);
                BitSet rows = part.liveMatches(query.filter());
                int count = query.filter().equals(Filter.EVERYTHING) ? part.liveCount() : rows.cardinality();
                if (count > 0) {
                    words.offer(source, rows, count, top);
                }
            }
        }
        return top.nearestFirst();
    }

    private TextHit hit(Place place, TopK.@Nullable Candidate byWords, OptionalDouble distance, OptionalDouble fused) {
        VectorRecord record = records(place).read(place.row(), projection());
        onRead.accept(record);
        var highlights = new ArrayList<Highlight>();
        highlighters.forEach(highlighter -> highlights.addAll(highlighter.mark(record.metadata())));
        Metadata metadata = query.returnMetadata() ? record.metadata() : Metadata.EMPTY;
        return new TextHit(
                record.key(), metadata, byWords == null ? List.of() : scores(byWords), distance, fused, highlights);
    }

    private List<TextHit.Score> scores(TopK.Candidate hit) {
        float[] ofText =
                query.texts().size() == 1 ? new float[] {(float) -hit.gap()} : words.scoresOf(hit.source(), hit.row());
        var scores = new ArrayList<TextHit.Score>(ofText.length);
        for (int i = 0; i < ofText.length; i++) {
            if (ofText[i] > 0) {
                scores.add(new TextHit.Score(query.texts().get(i).metadataKey(), ofText[i]));
            }
        }
        return scores;
    }

    /** Scores tie often, and within one segment the ranks tell the order without the keys. */
    private int compareKeys(Place first, Place second) {
        int firstRank = records(first).rankOf(first.row());
        int secondRank = records(second).rankOf(second.row());
        return first.source() == second.source()
                ? Integer.compare(firstRank, secondRank)
                : Arrays.compareUnsigned(
                        records(first).keyAt(firstRank), records(second).keyAt(secondRank));
    }

    private Projection projection() {
        return new Projection(false, query.returnMetadata() || query.returnHighlights());
    }

    private Records records(Place place) {
        return parts.get(place.source()).segment().records();
    }

    private static List<Place> places(List<TopK.Candidate> ranking) {
        return ranking.stream().map(Place::of).toList();
    }
}
