package dev.sheaf.index.snapshot;

import dev.sheaf.index.commit.FileName;
import dev.sheaf.storage.Log;
import dev.sheaf.storage.objects.Parallel;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Some files of an index that another node writes, kept open so that a view of them can be searched here. */
public final class Replica implements AutoCloseable {
    /** Where the files and their dead rows come from. Each call may take a round trip. */
    public interface Source {
        /** The caller holds the file. */
        LiveSegment openSegment(SnapshotView.File file, Runnable onStale);

        Log readBatches(SnapshotView.File log, int from);

        Path pathOf(FileName file);

        DeathJournal.Deaths deaths(FileName file, int from, int to);
    }

    private record Latest(SnapshotView view, Snapshot snapshot) {}

    private final Map<FileName, ReplicaFile> files = new ConcurrentHashMap<>();
    private final AtomicReference<@Nullable Latest> latest = new AtomicReference<>();
    private final AtomicBoolean latestWasRead = new AtomicBoolean();
    private volatile boolean closed;

    /** The view's files, with exactly its rows alive. The caller closes it. */
    public Snapshot snapshot(SnapshotView view, Source source) {
        Latest known = latest.get();
        if (known != null
                && known.view().equals(view)
                && !known.snapshot().hasStaleFile()
                && known.snapshot().tryHold()) {
            latestWasRead.lazySet(true);
            return known.snapshot();
        }
        Snapshot snapshot = assemble(view, source);
        var _ = snapshot.tryHold();
        retire(latest.getAndSet(new Latest(view, snapshot)));
        if (closed) {
            close();
        }
        return snapshot;
    }

    /** The snapshot that was last asked for, if it is still open. The caller closes it. */
    public Optional<Snapshot> latest() {
        return Optional.ofNullable(latest.get()).map(Latest::snapshot).filter(Snapshot::tryHold);
    }

    /** Closes the files that no view has named for so long. */
    public void closeIdle(Duration idle) {
        Latest known = latest.get();
        // A read of the latest snapshot does not go by way of its files.
        if (known != null && latestWasRead.getAndSet(false)) {
            known.view().files().forEach(file -> fileOf(file.name()).markUsed());
        }
        files.forEach((name, file) -> {
            if (file.isIdleFor(idle)) {
                drop(name, file);
            }
        });
    }

    private Snapshot assemble(SnapshotView view, Source source) {
        var held = new ConcurrentLinkedQueue<OpenFile>();
        try {
            Function<SnapshotView.File, List<LiveSegment>> open =
                    file -> partsOf(view.journal(), file, source, held::add);
            boolean atHand =
                    view.files().stream().allMatch(file -> fileOf(file.name()).has(view.journal(), file));
            List<List<LiveSegment>> opened =
                    atHand ? view.files().stream().map(open).toList() : Parallel.map(view.files(), open);
            List<LiveSegment> parts = opened.stream()
                    .flatMap(List::stream)
                    .sorted(Comparator.comparing(part -> part.file().isLog()))
                    .toList();
            return new Snapshot(parts, held.stream().filter(OpenFile::isLog).toList());
        } finally {
            held.forEach(OpenFile::release);
        }
    }

    private List<LiveSegment> partsOf(
            long journal, SnapshotView.File wanted, Source source, Consumer<OpenFile> onHeld) {
        while (true) {
            ReplicaFile file = fileOf(wanted.name());
            List<LiveSegment> parts = file.parts(journal, wanted, source, () -> drop(wanted.name(), file), onHeld);
            if (parts != null) {
                return parts;
            }
            drop(wanted.name(), file);
        }
    }

    private ReplicaFile fileOf(FileName name) {
        return files.computeIfAbsent(name, _ -> new ReplicaFile());
    }

    private void drop(FileName name, ReplicaFile file) {
        files.remove(name, file);
        file.close();
        retire(latest.getAndSet(null));
    }

    private static void retire(@Nullable Latest old) {
        if (old != null) {
            old.snapshot().close();
        }
    }

    @Override
    public void close() {
        closed = true;
        files.forEach(this::drop);
        retire(latest.getAndSet(null));
    }
}
