package dev.sheaf.index;

import dev.sheaf.filter.Filter;
import dev.sheaf.text.QueryText;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A search by words among the rows that pass a filter. With a vector it is hybrid: the ranking by words is fused with
 * the ranking by distance.
 *
 * @param targetRecall as in a {@link Query}, for the vector alone; the ranking by words is exact
 */
@SuppressWarnings("ArrayRecordComponent") // Vectors pass through unboxed and uncopied.
public record TextQuery(
        List<QueryText> texts,
        float @Nullable [] vector,
        int topK,
        Filter filter,
        double targetRecall,
        boolean returnMetadata,
        boolean returnHighlights) {
    public TextQuery {
        texts = List.copyOf(texts);
    }

    /** By words alone, for keys and scores. */
    public static TextQuery of(List<QueryText> texts, int topK, Filter filter) {
        return new TextQuery(texts, null, topK, filter, Query.DEFAULT_RECALL, false, false);
    }
}
