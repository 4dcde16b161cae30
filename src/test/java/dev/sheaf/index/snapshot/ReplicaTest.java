package dev.sheaf.index.snapshot;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.filter.Metadata;
import dev.sheaf.index.commit.FileName;
import dev.sheaf.segment.RowSet;
import dev.sheaf.segment.Shape;
import dev.sheaf.segment.VectorRecord;
import dev.sheaf.segment.reader.Segment;
import dev.sheaf.segment.writer.Batch;
import dev.sheaf.storage.AppendableLog;
import dev.sheaf.storage.Extent;
import dev.sheaf.storage.Log;
import dev.sheaf.storage.local.DataFolder;
import dev.sheaf.storage.local.Disk;
import dev.sheaf.vector.Metric;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A replica that follows a writer's journal, in any order and past the point where the journal folds its oldest deaths. */
class ReplicaTest {
    private static final int ROWS = 200_000;
    private static final Shape SHAPE = new Shape(1, Metric.EUCLIDEAN, List.of());
    private static final FileName NAME = new FileName(FileName.Kind.SEGMENT, 1, 1);

    private final DeathJournal journal = new DeathJournal();
    private final Random random = new Random(Long.getLong("sheaf.seed", 1));

    @Test
    void itHasExactlyTheRowsOfAnyRecentView(@TempDir Path folder) {
        DataFolder data = DataFolder.take(folder, Disk.LOCAL, Runnable::run);
        Path path = Path.of("buckets", "rows.log");
        try (AppendableLog log = data.storage().createLog(path);
                var replica = new Replica()) {
            Extent batch = log.append(Batch.put(
                            SHAPE,
                            List.of(),
                            IntStream.range(0, ROWS)
                                    .mapToObj(row -> new VectorRecord("k" + row, new float[1], Metadata.EMPTY))
                                    .toList())
                    .pieces());
            OpenFile file = OpenFile.of(NAME, log);
            LiveSegment whole = LiveSegment.whole(file, Segment.logged(path, batch));
            var views = new ArrayList<SnapshotView>();
            var lives = new ArrayList<RowSet>();
            for (LiveSegment part = whole; part.liveCount() > ROWS / 10; ) {
                part = part.withoutRows(random.ints(20_000, 0, ROWS));
                try (var snapshot = new Snapshot(List.of(part), List.of())) {
                    views.add(journal.viewOf(snapshot, () -> snapshot));
                }
                lives.add(part.live());
                for (int back : new int[] {0, 2, 1}) {
                    int wanted = Math.max(0, views.size() - 1 - back);
                    try (Snapshot copy = replica.snapshot(
                            views.get(wanted), sourceOf(whole, views.getFirst().journal()))) {
                        assertThat(copy.parts().getFirst().live().words())
                                .isEqualTo(lives.get(wanted).words());
                    }
                }
            }

            int oldest = views.getFirst().files().getFirst().deadRows();
            int newest = views.getLast().files().getFirst().deadRows();
            assertThat(journal.between(views.getFirst().journal(), NAME, newest, oldest))
                    .isEmpty();
            assertThat(journal.between(views.getFirst().journal(), NAME, oldest, newest)
                            .orElseThrow()
                            .rows()
                            .getCardinality())
                    .isEqualTo(newest);
            assertThat(journal.between(views.getFirst().journal() + 1, NAME, 0, newest))
                    .isEmpty();
        } finally {
            data.close();
        }
    }

    private Replica.Source sourceOf(LiveSegment whole, long id) {
        return new Replica.Source() {
            @Override
            public LiveSegment openSegment(SnapshotView.File file, Runnable onStale) {
                whole.file().hold();
                return whole;
            }

            @Override
            public Log readBatches(SnapshotView.File log, int from) {
                throw new AssertionError("The view has no log");
            }

            @Override
            public Path pathOf(FileName file) {
                return Path.of(file.toString());
            }

            @Override
            public DeathJournal.Deaths deaths(FileName file, int from, int to) {
                return journal.between(id, file, from, to).orElseThrow();
            }
        };
    }
}
