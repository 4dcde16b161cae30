package dev.sheaf.index.read;

import dev.sheaf.filter.Metadata;
import dev.sheaf.index.Query;
import dev.sheaf.index.QueryResult;
import dev.sheaf.index.TextHit;
import dev.sheaf.index.TextQuery;
import dev.sheaf.segment.Projection;
import dev.sheaf.segment.VectorRecord;
import dev.sheaf.text.RankFusion;
import dev.sheaf.text.TextKey;
import dev.sheaf.text.WordCounts;
import java.util.List;
import java.util.OptionalDouble;
import java.util.stream.IntStream;

/** The same answer as a {@link HybridSearch}, from a snapshot that lies on several nodes. */
public record SpreadHybridSearch(Shares shares, TextQuery query, List<TextKey> keys) {
    public List<TextHit> run() {
        float[] vector = query.vector();
        int depth = vector == null ? query.topK() : RankFusion.depth(query.topK());
        List<WordCounts> counts = shares.gather(new ShareRead.CountWords(query.texts(), keys));
        List<ShareRead.Scored> byWords =
                shares.gather(new ShareRead.RankWords(query.texts(), keys, counts, query.filter(), depth));
        List<QueryResult.Hit> byVector = vector == null
                ? List.of()
                : shares.gather(new ShareRead.Nearest(
                                new Query(vector, depth, query.filter(), query.targetRecall(), false)))
                        .hits();
        // With no second ranking, fusion keeps the order of the first.
        List<RankFusion.Fused<String>> best = RankFusion.fuse(
                byWords.stream().map(ShareRead.Scored::key).toList(),
                byVector.stream().map(QueryResult.Hit::key).toList(),
                query.topK(),
                ShareRead.KEY_ORDER);

        var hits = new TextHits(query, keys);
        List<VectorRecord> records =
                recordsOf(best.stream().map(RankFusion.Fused::item).toList(), hits.projection());
        return IntStream.range(0, best.size())
                .mapToObj(i -> {
                    RankFusion.Fused<String> fused = best.get(i);
                    return hits.of(
                            records.get(i),
                            fused.firstRank() < 0
                                    ? List.of()
                                    : byWords.get(fused.firstRank()).scores(),
                            fused.secondRank() < 0
                                    ? OptionalDouble.empty()
                                    : OptionalDouble.of(
                                            byVector.get(fused.secondRank()).distance()),
                            vector == null ? OptionalDouble.empty() : OptionalDouble.of(fused.score()));
                })
                .toList();
    }

    private List<VectorRecord> recordsOf(List<String> hitKeys, Projection projection) {
        return projection.metadata()
                ? shares.gather(new ShareRead.Get(hitKeys, projection))
                : hitKeys.stream()
                        .map(key -> new VectorRecord(key, new float[0], Metadata.EMPTY))
                        .toList();
    }
}
