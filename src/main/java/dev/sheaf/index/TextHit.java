package dev.sheaf.index;

import dev.sheaf.filter.Metadata;
import dev.sheaf.text.Highlight;
import java.util.List;
import java.util.OptionalDouble;

/**
 * One hit of a {@link TextQuery}. Its metadata and highlights are empty unless the query asked for them.
 *
 * @param bm25Scores for the keys that matched; empty if only the vector found the hit
 * @param distance present if the vector found the hit
 * @param fused present in a hybrid query
 */
public record TextHit(
        String key,
        Metadata metadata,
        List<Score> bm25Scores,
        OptionalDouble distance,
        OptionalDouble fused,
        List<Highlight> highlights) {
    public record Score(String metadataKey, float score) {}
}
