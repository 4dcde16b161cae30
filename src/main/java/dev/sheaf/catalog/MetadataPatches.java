package dev.sheaf.catalog;

import dev.sheaf.filter.Metadata;
import dev.sheaf.segment.Shape;
import dev.sheaf.segment.VectorRecord;
import java.util.Map;
import java.util.Objects;
import java.util.function.UnaryOperator;

/** An update's patches by key. Applied to a record, it returns the patched one, or refuses a result that is past a limit. */
public record MetadataPatches(Shape shape, Limits limits, Map<String, Metadata> byKey)
        implements UnaryOperator<VectorRecord> {
    @Override
    public VectorRecord apply(VectorRecord stored) {
        Metadata patch = Objects.requireNonNull(byKey.get(stored.key()));
        return new VectorRecord(
                stored.key(),
                stored.data(),
                new RequestChecks(shape, limits).patched(stored.key(), stored.metadata(), patch));
    }
}
