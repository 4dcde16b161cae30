package dev.sheaf.index.tools;

import dev.sheaf.filter.Filter;
import dev.sheaf.index.commit.IndexFolder;
import dev.sheaf.index.read.Lookups;
import dev.sheaf.index.snapshot.Snapshot;
import dev.sheaf.index.snapshot.SnapshotLoader;
import dev.sheaf.segment.Shape;
import dev.sheaf.storage.StorageErrors;
import java.nio.file.Path;
import java.util.Arrays;

/** Verifies one index, beside its server or with none. It changes nothing. */
public final class IndexCheck {
    private IndexCheck() {}

    /** Verifies every checksum and the structure of every file, and returns the number of live vectors. */
    public static long verify(IndexFolder folder, Shape shape) {
        return folder.withNewestCommit(commit -> {
            // Open files stay readable after a merge has deleted them.
            try (Snapshot snapshot = SnapshotLoader.load(folder, commit, shape)) {
                snapshot.parts().forEach(part -> part.segment().verify());
                requireDistinctKeys(snapshot, folder.pathOf(commit.name()));
                return snapshot.vectorCount();
            }
        });
    }

    static void requireDistinctKeys(Snapshot snapshot, Path commit) {
        byte[] previous = null;
        for (var keys = Lookups.keysAfter(snapshot.parts(), "", Filter.EVERYTHING); !keys.isEmpty(); keys.advance()) {
            if (Arrays.equals(previous, keys.string())) {
                throw StorageErrors.damaged(commit, "it has one key alive in two rows");
            }
            previous = keys.string();
        }
    }
}
