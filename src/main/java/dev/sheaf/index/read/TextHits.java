package dev.sheaf.index.read;

import dev.sheaf.filter.Metadata;
import dev.sheaf.index.TextHit;
import dev.sheaf.index.TextQuery;
import dev.sheaf.segment.Projection;
import dev.sheaf.segment.VectorRecord;
import dev.sheaf.text.Highlight;
import dev.sheaf.text.Highlighter;
import dev.sheaf.text.TextKey;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalDouble;

/** Makes the hits of one query by words, with the metadata and highlights that it asks for. */
final class TextHits {
    private final TextQuery query;
    private final List<Highlighter> highlighters = new ArrayList<>();

    TextHits(TextQuery query, List<TextKey> keys) {
        this.query = query;
        for (int i = 0; query.returnHighlights() && i < keys.size(); i++) {
            highlighters.add(new Highlighter(keys.get(i), query.texts().get(i).text()));
        }
    }

    /** What must be read of each record. */
    Projection projection() {
        return new Projection(false, query.returnMetadata() || query.returnHighlights());
    }

    TextHit of(VectorRecord record, List<TextHit.Score> scores, OptionalDouble distance, OptionalDouble fused) {
        var highlights = new ArrayList<Highlight>();
        highlighters.forEach(highlighter -> highlights.addAll(highlighter.mark(record.metadata())));
        Metadata metadata = query.returnMetadata() ? record.metadata() : Metadata.EMPTY;
        return new TextHit(record.key(), metadata, scores, distance, fused, highlights);
    }
}
