package dev.sheaf.index.write;

import static dev.sheaf.segment.build.TestSegments.ON_THIS_THREAD;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sheaf.filter.Metadata;
import dev.sheaf.index.commit.FileName;
import dev.sheaf.index.commit.IndexFolder;
import dev.sheaf.index.plan.LogInfo;
import dev.sheaf.index.tools.IndexCheck;
import dev.sheaf.segment.Shape;
import dev.sheaf.segment.VectorRecord;
import dev.sheaf.segment.build.GraphEffort;
import dev.sheaf.segment.build.Workspace;
import dev.sheaf.segment.writer.Batch;
import dev.sheaf.storage.local.DataFolder;
import dev.sheaf.storage.local.Disk;
import dev.sheaf.vector.Metric;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Two writers on one index, as a shared store allows. Neither may reuse a name or delete what the other needs. */
class TakeoverTest {
    private static final Shape SHAPE = new Shape(1, Metric.EUCLIDEAN, List.of());

    private DataFolder data;
    private IndexFolder folder;
    private final List<IndexWriter> writers = new ArrayList<>();

    @BeforeEach
    void createIndex(@TempDir Path root) {
        data = DataFolder.take(root, Disk.LOCAL, Runnable::run);
        folder = new IndexFolder(data.storage(), Path.of("buckets/index"));
        assertThat(data.storage().createFolder(folder.path(), IndexFolder.firstFiles()))
                .isTrue();
    }

    @AfterEach
    void close() {
        writers.forEach(IndexWriter::close);
        data.close();
    }

    private IndexWriter open() {
        writers.add(new IndexWriter(folder, SHAPE, new DamagedFiles(), () -> {}));
        return writers.getLast();
    }

    private static void put(IndexWriter writer, String key) {
        writer.append(
                Batch.put(SHAPE, List.of(), List.of(new VectorRecord(key, new float[] {1}, Metadata.EMPTY))),
                1,
                _ -> {});
    }

    private static Reservation reserveLogs(IndexWriter writer) {
        return writer.reserve(writer.frozenLogs().stream().map(LogInfo::name).toList(), List.of());
    }

    @Test
    void openingDeletesNothingAndATakeoverFencesTheOldWriter() {
        IndexWriter first = open();
        put(first, "a");
        try (Reservation seal = reserveLogs(first);
                Reservation.Output upload = seal.write(GraphEffort.NONE, Workspace.MEMORY, ON_THIS_THREAD)) {
            List<FileName> before = folder.list();
            IndexWriter second = open();
            second.sweep();
            assertThat(folder.list()).isEqualTo(before).contains(seal.outputName());

            second.recover();
            assertThat(folder.list()).doesNotContain(seal.outputName());
            assertThatThrownBy(() -> first.replace(seal, upload)).hasMessageContaining("Another writer");
        }
        assertThat(IndexCheck.verify(folder, SHAPE)).isOne();
    }

    @Test
    void aWriterThatWakesAfterItsNextNumberWasDeletedDeletesNothing() {
        IndexWriter stale = open();
        put(stale, "a");
        IndexWriter current = open();
        put(current, "b");
        put(current, "c");
        try (Reservation seal = reserveLogs(stale);
                Reservation.Output upload = seal.write(GraphEffort.NONE, Workspace.MEMORY, ON_THIS_THREAD)) {
            assertThatThrownBy(() -> stale.replace(seal, upload)).hasMessageContaining("Another writer");
        }
        assertThat(IndexCheck.verify(folder, SHAPE)).isEqualTo(3);
    }

    @Test
    void namesAreNotReusedAfterTheIndexIsEmptiedAndCommitsLeaveNoGaps() {
        var seen = new HashSet<FileName>();
        long commit = 0;
        for (int restart = 0; restart < 3; restart++) {
            IndexWriter writer = open();
            put(writer, "a");
            writer.append(Batch.delete(SHAPE, List.of("a".getBytes(UTF_8))), 1, _ -> {});
            assertThat(folder.list()).allMatch(seen::add);
            try (Reservation dead = reserveLogs(writer)) {
                writer.drop(dead);
            }
            // The takeover, two new logs, and their removal.
            commit += 4;
            assertThat(folder.list())
                    .map(FileName::toString)
                    .containsExactly(String.format(Locale.ROOT, "commit-%08d", commit));
        }
    }
}
