package dev.sheaf.index.read;

import dev.sheaf.index.Query;
import dev.sheaf.index.TextHit;
import dev.sheaf.index.TextQuery;
import dev.sheaf.index.snapshot.LiveSegment;
import dev.sheaf.index.snapshot.Snapshot;
import dev.sheaf.segment.VectorRecord;
import dev.sheaf.segment.search.TopK;
import dev.sheaf.text.RankFusion;
import dev.sheaf.text.TextKey;
import java.util.ArrayList;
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
    private final WordRanking words;
    private final TextHits textHits;

    /** Takes the key of each of the query's texts. */
    public HybridSearch(Snapshot snapshot, TextQuery query, List<TextKey> keys, Consumer<VectorRecord> onRead) {
        this.query = query;
        this.onRead = onRead;
        parts = snapshot.parts();
        words = new WordRanking(snapshot, query.texts(), keys, List.of(), query.filter());
        textHits = new TextHits(query, keys);
    }

    /** The hits, best first with ties in key order. The function searches the same snapshot by a vector. */
    public List<TextHit> run(Function<Query, Search> vectorSearch) {
        float[] vector = query.vector();
        if (vector != null) {
            return fuse(vector, vectorSearch);
        }
        var hits = new ArrayList<TextHit>();
        List<TopK.Candidate> byWords = words.best(query.topK());
        RowsAhead.fetch(parts, byWords, textHits.projection());
        for (TopK.Candidate best : byWords) {
            hits.add(hit(Place.of(best), best, OptionalDouble.empty(), OptionalDouble.empty()));
        }
        return hits;
    }

    private List<TextHit> fuse(float[] vector, Function<Query, Search> vectorSearch) {
        int depth = RankFusion.depth(query.topK());
        Search near = vectorSearch.apply(new Query(vector, depth, query.filter(), query.targetRecall(), false));
        List<TopK.Candidate> byVector = near.nearestFirst();
        List<TopK.Candidate> byWords = words.best(depth);
        var hits = new ArrayList<TextHit>();
        List<RankFusion.Fused<Place>> best =
                RankFusion.fuse(places(byWords), places(byVector), query.topK(), words::compareKeys);
        var ahead = new RowsAhead(parts);
        best.forEach(fused -> ahead.add(fused.item().source(), fused.item().row()));
        ahead.fetch(textHits.projection());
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

    private TextHit hit(Place place, TopK.@Nullable Candidate byWords, OptionalDouble distance, OptionalDouble fused) {
        VectorRecord record = words.records(place).read(place.row(), textHits.projection());
        onRead.accept(record);
        return textHits.of(record, byWords == null ? List.of() : words.scores(byWords), distance, fused);
    }

    private static List<Place> places(List<TopK.Candidate> ranking) {
        return ranking.stream().map(Place::of).toList();
    }
}
