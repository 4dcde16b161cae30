package dev.sheaf.catalog;

import dev.sheaf.segment.VectorRecord;
import java.util.List;

/** Vectors that {@link VectorIndex#check} has found fit for one index. */
public final class CheckedBatch {
    final VectorIndex index;
    final List<VectorRecord> vectors;
    final long mostVectors;

    CheckedBatch(VectorIndex index, List<VectorRecord> vectors, long mostVectors) {
        this.index = index;
        this.vectors = List.copyOf(vectors);
        this.mostVectors = mostVectors;
    }
}
