package dev.sheaf.catalog;

import dev.sheaf.filter.Metadata;
import dev.sheaf.segment.VectorRecord;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;

/** Patches that {@link VectorIndex#checkUpdate} has found fit for one index, as far as it can without reading it. */
public final class CheckedUpdate {
    final VectorIndex index;
    final List<String> keys;
    private final Map<String, Metadata> patches;
    private final RequestChecks checks;

    CheckedUpdate(VectorIndex index, List<MetadataPatch> patches, RequestChecks checks) {
        this.index = index;
        this.keys = patches.stream().map(MetadataPatch::key).toList();
        this.patches = patches.stream().collect(Collectors.toMap(MetadataPatch::key, MetadataPatch::metadata));
        this.checks = checks;
    }

    /** Returns the record with its patch applied, or refuses a result that is past a limit. */
    VectorRecord applyTo(VectorRecord stored) {
        Metadata patch = Objects.requireNonNull(patches.get(stored.key()));
        return new VectorRecord(stored.key(), stored.data(), checks.patched(stored.key(), stored.metadata(), patch));
    }
}
