package dev.sheaf.catalog;

import java.util.List;
import java.util.stream.Collectors;

/** Patches that {@link VectorIndex#checkUpdate} has found fit for one index, as far as it can without reading it. */
public final class CheckedUpdate {
    final VectorIndex index;
    final List<String> keys;
    final MetadataPatches patches;

    CheckedUpdate(VectorIndex index, List<MetadataPatch> patches, Limits limits) {
        this.index = index;
        this.keys = patches.stream().map(MetadataPatch::key).toList();
        this.patches = new MetadataPatches(
                index.shape(),
                limits,
                patches.stream().collect(Collectors.toMap(MetadataPatch::key, MetadataPatch::metadata)));
    }
}
