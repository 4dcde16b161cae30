package dev.sheaf.index.snapshot;

import dev.sheaf.segment.reader.Segment;
import dev.sheaf.storage.Log;
import dev.sheaf.storage.StorageErrors;
import java.time.Duration;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One segment or log of a {@link Replica}, with the sets of its rows that were last asked for. */
final class ReplicaFile {
    /** Reads that began before a write still come in after those that began later. */
    private static final int KEPT_STATES = 2;

    private record State(long journal, int batches, int deadRows, BitSet dead, List<LiveSegment> parts) {
        boolean is(long otherJournal, SnapshotView.File file) {
            return journal == otherJournal && batches == file.batches() && deadRows == file.deadRows();
        }
    }

    /** A log is read in several pieces as it grows. */
    private final List<OpenFile> pieces = new ArrayList<>();

    private final List<LiveSegment> whole = new ArrayList<>();
    private volatile List<State> states = List.of();
    private volatile long lastUsed = System.nanoTime();
    private boolean closed;

    boolean has(long journal, SnapshotView.File file) {
        return states.stream().anyMatch(state -> state.is(journal, file));
    }

    /** Null if it must be opened anew. Each file that the parts need is held, and handed to {@code onHeld}. */
    synchronized @Nullable List<LiveSegment> parts(
            long journal, SnapshotView.File file, Replica.Source source, Runnable onStale, Consumer<OpenFile> onHeld) {
        if (closed || pieces.stream().anyMatch(OpenFile::isStale)) {
            return null;
        }
        markUsed();
        State state =
                states.stream().filter(each -> each.is(journal, file)).findAny().orElse(null);
        if (state == null) {
            open(file, source, onStale);
            state = nextState(journal, file, source);
            states = Stream.concat(Stream.of(state), states.stream())
                    .limit(KEPT_STATES)
                    .toList();
        }
        for (OpenFile piece : pieces) {
            piece.hold();
            onHeld.accept(piece);
        }
        return state.parts();
    }

    private void open(SnapshotView.File file, Replica.Source source, Runnable onStale) {
        if (whole.size() < file.batches()) {
            Log log = source.readBatches(file, whole.size());
            OpenFile piece = OpenFile.of(file.name(), log);
            pieces.add(piece);
            log.entries()
                    .forEach(batch ->
                            whole.add(LiveSegment.whole(piece, Segment.logged(source.pathOf(file.name()), batch))));
        } else if (whole.isEmpty()) {
            whole.add(source.openSegment(file, onStale));
            pieces.add(whole.getFirst().file());
        }
    }

    private State nextState(long journal, SnapshotView.File file, Replica.Source source) {
        State last = states.isEmpty() || states.getFirst().journal() != journal ? null : states.getFirst();
        int known = last == null ? 0 : last.deadRows();
        BitSet dead = last == null ? new BitSet() : (BitSet) last.dead().clone();
        if (known != file.deadRows()) {
            DeathJournal.Deaths deaths = source.deaths(file.name(), known, file.deadRows());
            if (deaths.from() != known) {
                dead.clear();
            }
            deaths.rows().forEach((org.roaringbitmap.IntConsumer) dead::flip);
        }
        var parts = new ArrayList<LiveSegment>();
        int firstRow = 0;
        for (LiveSegment part : whole.subList(0, Math.max(1, file.batches()))) {
            parts.add(part.withoutRows(
                    dead.get(firstRow, firstRow + part.segment().rowCount()).stream()));
            firstRow += part.segment().rowCount();
        }
        if (firstRow != file.rows() || Snapshot.liveRows(parts) != file.rows() - file.deadRows()) {
            throw StorageErrors.damaged(source.pathOf(file.name()), "it does not have the rows that its writer counts");
        }
        return new State(journal, file.batches(), file.deadRows(), dead, parts);
    }

    void markUsed() {
        lastUsed = System.nanoTime();
    }

    boolean isIdleFor(Duration idle) {
        return System.nanoTime() - lastUsed > idle.toNanos();
    }

    synchronized void close() {
        closed = true;
        pieces.forEach(OpenFile::release);
        pieces.clear();
    }
}
