package dev.sheaf.index.tools;

import dev.sheaf.index.commit.FileName;
import dev.sheaf.index.commit.IndexFolder;
import dev.sheaf.index.snapshot.LiveSegment;
import dev.sheaf.index.snapshot.Snapshot;
import dev.sheaf.index.snapshot.SnapshotLoader;
import dev.sheaf.segment.Shape;
import dev.sheaf.segment.reader.Prefetch;
import dev.sheaf.segment.reader.Segment;
import dev.sheaf.storage.DurableFiles;
import dev.sheaf.storage.LmdbFile;
import dev.sheaf.storage.StorageErrors;
import dev.sheaf.storage.remote.ToolStorage;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;

/** Verifies one index in a store, beside its server or with none. It needs disk space for one segment at a time. */
public final class StoredIndexCheck {
    private StoredIndexCheck() {}

    /** As {@link IndexCheck#verify}. When a merge drops a segment, it goes on with those that it has not yet seen. */
    public static long verify(ToolStorage store, Path index, Shape shape) {
        var folder = new IndexFolder(store.storage(), index);
        Set<FileName> verified = new HashSet<>();
        return folder.withNewestCommit(commit -> {
            try (Snapshot snapshot = SnapshotLoader.load(folder, commit, shape)) {
                // The smallest are the soonest merged away, so it fetches all that it needs of them first.
                List<LiveSegment> smallestFirst = snapshot.segments().stream()
                        .sorted(Comparator.comparingLong(part -> part.file().bytes()))
                        .toList();
                for (LiveSegment part : smallestFirst) {
                    if (!verified.contains(part.file().name())) {
                        verifySegment(store, folder.pathOf(part.file().name()));
                        verified.add(part.file().name());
                    }
                    if (part.segment().isPartial()) {
                        Prefetch.KEYS.from(part.segment());
                    }
                }
                snapshot.batches().forEach(part -> part.segment().verify());
                IndexCheck.requireDistinctKeys(snapshot, folder.pathOf(commit.name()));
                return snapshot.vectorCount();
            }
        });
    }

    private static void verifySegment(ToolStorage store, Path name) {
        // Under its whole name, by which a finding names it.
        Path file = store.downloads().resolve(name);
        try {
            try {
                Files.createDirectories(Objects.requireNonNull(file.getParent()));
                store.storage().exportSegment(name, file);
                try (LmdbFile segment = LmdbFile.open(file)) {
                    Segment.in(segment).verify();
                }
            } finally {
                DurableFiles.deleteTree(store.downloads());
            }
        } catch (IOException e) {
            throw StorageErrors.failed("download", file, e);
        }
    }
}
