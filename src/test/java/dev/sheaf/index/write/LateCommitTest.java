package dev.sheaf.index.write;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.catalog.RemoteCatalog;
import dev.sheaf.index.commit.Commit;
import dev.sheaf.index.commit.FileName;
import dev.sheaf.index.commit.IndexFolder;
import dev.sheaf.segment.Shape;
import dev.sheaf.storage.cache.SegmentCache;
import dev.sheaf.storage.objects.MemoryObjectStore;
import dev.sheaf.storage.remote.RemoteStorage;
import dev.sheaf.vector.Metric;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LateCommitTest {
    private static final Shape SHAPE = new Shape(1, Metric.EUCLIDEAN, List.of());
    private static final Path INDEX = Path.of("buckets/index");

    /** If the old server takes its last commit for failed, its next one lists again what that dropped. */
    @Test
    void aNewServerDeletesNothingThatTheOldOnesNextCommitCanList(@TempDir Path disk) {
        var objects = new MemoryObjectStore();
        try (var cache = SegmentCache.open(disk, 1 << 20);
                var old = RemoteStorage.takeOver(objects, cache, RemoteCatalog.PROMPT)) {
            old.createFolder(INDEX, IndexFolder.firstFiles());
            var folder = new IndexFolder(old, INDEX);
            var input = new FileName(FileName.Kind.DEAD_ROWS, 1, 1);
            folder.storeDeadRows(input, Map.of());
            // A commit of a later epoch that does not list the file.
            folder.store(new Commit(2, 2, "old", List.of(), List.of(), Map.of()));

            try (var next = RemoteStorage.takeOver(objects, cache, RemoteCatalog.PROMPT)) {
                var seen = new IndexFolder(next, INDEX);
                var writer = new IndexWriter(seen, SHAPE, new DamagedFiles(), () -> {});
                writer.sweep();
                assertThat(seen.list()).contains(input);

                writer.recover();
                assertThat(seen.list()).extracting(FileName::toString).containsExactly("commit-00000003");
                writer.close();
            }
        }
    }
}
