package dev.sheaf.index.write;

import dev.sheaf.index.commit.Commit;
import dev.sheaf.index.commit.CommitChain;
import dev.sheaf.index.commit.FileName;
import dev.sheaf.index.commit.IndexFolder;
import dev.sheaf.index.commit.SegmentInfo;
import dev.sheaf.index.plan.LogInfo;
import dev.sheaf.index.plan.MergePolicy;
import dev.sheaf.index.snapshot.DeathJournal;
import dev.sheaf.index.snapshot.LiveSegment;
import dev.sheaf.index.snapshot.OpenFile;
import dev.sheaf.index.snapshot.Snapshot;
import dev.sheaf.index.snapshot.SnapshotLoader;
import dev.sheaf.segment.RowSet;
import dev.sheaf.segment.Shape;
import dev.sheaf.segment.reader.Prefetch;
import dev.sheaf.segment.writer.Batch;
import dev.sheaf.text.TextKey;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.LongConsumer;
import java.util.function.ToIntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.roaringbitmap.RoaringBitmap;

/**
 * An open index: its current snapshot and the only ways to change it, each of which is durable before any reader can
 * see it. It writes nothing until it is asked to, and then first takes over from the last writer with a commit.
 */
public final class IndexWriter {
    private final IndexFolder folder;
    private final Shape shape;
    private final DamagedFiles damaged;
    private final CommitChain commits;
    private final Runnable onStale;
    private final Set<Reservation> reservations = ConcurrentHashMap.newKeySet();
    private final DeathJournal journal = new DeathJournal();
    private volatile Snapshot current;
    private @Nullable WriteAheadLog active;

    /** An append failed, so a restart might still find its batch in the log. The next commit shuts it out. */
    private boolean appendInDoubt;

    /** @param onStale should lead to {@link #reopenStale}. It is run on a thread of its own. */
    public IndexWriter(IndexFolder folder, Shape shape, DamagedFiles damaged, Runnable onStale) {
        this.onStale = onStale;
        this.damaged = damaged;
        this.folder = folder;
        this.shape = shape;
        commits = new CommitChain(folder);
        current = SnapshotLoader.load(folder, commits.newest(), shape, onStale);
    }

    /** Not held. Without the lock, use it only after {@link Snapshot#tryHold}. */
    public Snapshot current() {
        return current;
    }

    /** It needs no lock. */
    public DeathJournal journal() {
        return journal;
    }

    public Snapshot holdCurrent() {
        if (!current.tryHold()) {
            throw new IllegalStateException("An open index holds its current snapshot");
        }
        return current;
    }

    /**
     * Makes sure that a restart would find the current snapshot and nothing else: no write that failed, and none that
     * a killed process left unsynced. Even a delete that finds nothing promises that.
     */
    public void confirm() {
        if (!commits.isInCharge() || appendInDoubt) {
            commitLogs(new Snapshot(current.parts(), current.logs()), active);
        }
    }

    /**
     * Logs a batch and ends the earlier rows of its keys.
     *
     * @param survivorCheck sees how many earlier vectors would remain, and may throw to refuse the batch
     */
    public void append(Batch batch, int logRows, LongConsumer survivorCheck) {
        current.prefetch(Prefetch.KEYS);
        var parts = new ArrayList<>(current.parts());
        parts.replaceAll(part -> part.withoutKeys(batch.keys()));
        survivorCheck.accept(Snapshot.liveRows(parts));
        confirm();
        WriteAheadLog log = active == null ? startLog() : active;
        active = null;
        appendInDoubt = true;
        parts.add(log.append(batch));
        appendInDoubt = false;
        publish(new Snapshot(parts, current.logs()));
        active = log.isFull(logRows) ? null : log;
    }

    /** Ends any number of rows in one commit, with no entry in the log. There is a set for each of the current parts. */
    public void deleteRows(List<RowSet> rows) {
        confirm();
        List<LiveSegment> parts = current.parts();
        checkpoint(new Snapshot(
                IntStream.range(0, parts.size())
                        .mapToObj(i -> parts.get(i).withoutRows(rows.get(i).stream()))
                        .toList(),
                current.logs()));
    }

    /** Swaps each stale copy of a segment for the best that there is now. The index's content stays the same. */
    public void reopenStale() {
        for (LiveSegment stale : current.segments()) {
            if (stale.file().isStale()) {
                LiveSegment fresh =
                        SnapshotLoader.openSegment(folder, stale.file().name(), onStale);
                var parts = new ArrayList<>(current.parts());
                parts.replaceAll(part -> part.isSamePart(stale) ? part.in(fresh) : part);
                publish(new Snapshot(parts, current.logs()));
                fresh.file().release();
            }
        }
    }

    /** Whether another writer has committed since this one read the index, and before this one ever did. */
    public boolean isBehind() {
        return commits.isBehind();
    }

    /** Sends later writes to a new log, so that this one can be sealed. */
    public void freezeLog() {
        active = null;
    }

    /** Stops trusting a file that has been found damaged, and adds no more to it. */
    public void distrust(FileName name) {
        current.parts().stream()
                .filter(part -> part.file().name().equals(name))
                .forEach(part -> part.segment().distrust());
        if (active != null && active.file().name().equals(name)) {
            freezeLog();
        }
    }

    /** The logs that are to be sealed, oldest first. */
    public List<OpenFile> unsealedLogs() {
        return current.logs().stream().filter(log -> !isSetAside(log)).toList();
    }

    /** Those of them that take no more writes. */
    public List<LogInfo> frozenLogs() {
        return unsealedLogs().stream()
                .filter(log -> active == null || !active.file().equals(log))
                .map(log -> new LogInfo(log.name(), Snapshot.liveRows(current.partsOf(log)), current.liveBytes(log)))
                .toList();
    }

    /** The segments that a job may take. */
    public List<SegmentInfo> availableSegments() {
        return current.segments().stream()
                .filter(part -> !isSetAside(part.file()))
                .filter(part ->
                        reservations.stream().noneMatch(each -> each.files().contains(part.file())))
                .map(LiveSegment::info)
                .toList();
    }

    public Footprint footprint(MergePolicy policy) {
        return Footprint.of(current, this::isSetAside, policy);
    }

    public Reservation reserve(List<FileName> names, List<TextKey> textKeys) {
        return reserve(names, textKeys, Long.MAX_VALUE);
    }

    /** If there is one file and it has more live rows than are wanted, the rest stay in it. */
    public Reservation reserve(List<FileName> names, List<TextKey> textKeys, long wantedRows) {
        confirm();
        FileName output = commits.newName(FileName.Kind.SEGMENT);
        var reservation = new Reservation(
                folder, shape, textKeys, output, current, names, wantedRows, onStale, reservations::remove);
        reservations.add(reservation);
        return reservation;
    }

    public boolean hasReservations() {
        return !reservations.isEmpty();
    }

    public boolean isRewritingWithout(TextKey key) {
        return reservations.stream().anyMatch(each -> !each.textKeys().contains(key));
    }

    /** Removes files that have no live row. */
    public void drop(Reservation reservation) {
        replace(reservation, List.of());
    }

    /** Swaps files for the segment that has their live rows. */
    public void replace(Reservation reservation, Reservation.Output output) {
        replace(reservation, List.of(reservation.survivors(output, current)));
    }

    /** Completes an upgrade from format 1, and deletes what a crash left. With neither to do, it writes nothing. */
    public void recover() {
        if (commits.newest().needsUpgrade() || commits.hasOthersPendingFiles()) {
            confirm();
        }
        if (commits.newest().needsUpgrade()) {
            checkpoint(new Snapshot(current.parts(), current.logs()));
        }
        sweep();
    }

    /** Readers that still have a deleted file mapped keep reading it; its space returns after the last of them. */
    public void sweep() {
        commits.sweep(reservations.stream().map(Reservation::outputName).collect(Collectors.toSet()));
    }

    public void close() {
        current.close();
    }

    /** A damaged file is never copied, but can be dropped like any other once all its rows are dead. */
    private boolean isSetAside(OpenFile file) {
        return damaged.count() > 0
                && damaged.contains(folder.pathOf(file.name()))
                && Snapshot.liveRows(current.partsOf(file)) > 0;
    }

    private void replace(Reservation reservation, List<LiveSegment> added) {
        confirm();
        var parts = new ArrayList<>(current.segments());
        if (reservation.isSplit()) {
            LiveSegment moved = reservation.sources().getFirst();
            parts.replaceAll(part -> part.isSamePart(moved) ? part.withoutRows(moved.live().stream()) : part);
        }
        List<OpenFile> replaced = reservation.isSplit() ? List.of() : reservation.files();
        parts.addAll(added);
        // Searching the largest first gives the tightest bound for the rest.
        parts.sort((first, second) -> Integer.compare(second.liveCount(), first.liveCount()));
        parts.addAll(current.batches());
        parts.removeIf(part -> replaced.contains(part.file()));
        var logs = new ArrayList<>(current.logs());
        logs.removeAll(replaced);
        checkpoint(new Snapshot(parts, logs));
        replaced.forEach(file -> damaged.remove(folder.pathOf(file.name())));
    }

    private WriteAheadLog startLog() {
        WriteAheadLog log;
        try {
            log = new WriteAheadLog(folder, commits.newName(FileName.Kind.LOG));
        } catch (RuntimeException e) {
            sweep();
            throw e;
        }
        try {
            var logs = new ArrayList<>(current.logs());
            logs.add(log.file());
            commitLogs(new Snapshot(current.parts(), logs), log);
            return log;
        } finally {
            log.file().release();
        }
    }

    /** Commits a snapshot whose rows differ from the last commit's only by what its logs say. */
    private void commitLogs(Snapshot next, @Nullable WriteAheadLog growing) {
        Commit last = commits.newest();
        commit(
                next,
                () -> commits.append(
                        last.segments(), logEntries(next, growing, last::appliedBatches), last.deadRows()));
    }

    /** Commits any snapshot, by storing the dead rows of the files that have lost some since they were last stored. */
    private void checkpoint(Snapshot next) {
        commit(next, () -> {
            var deadRows = new LinkedHashMap<FileName, Commit.DeadRows>();
            var changed = new LinkedHashMap<FileName, RoaringBitmap>();
            for (OpenFile file : next.files()) {
                Commit.DeadRows stored = commits.newest().deadRows().get(file.name());
                int count = next.deadCount(file);
                if (stored != null
                        && stored.count() == count
                        && !stored.storedIn().isCommit()) {
                    deadRows.put(file.name(), stored);
                } else if (count > 0) {
                    changed.put(file.name(), next.deadRows(file));
                }
            }
            if (!changed.isEmpty()) {
                FileName storedIn = commits.storeDeadRows(changed);
                changed.forEach(
                        (file, rows) -> deadRows.put(file, new Commit.DeadRows(rows.getCardinality(), storedIn)));
            }
            commits.append(next.segmentInfos(), logEntries(next, active, _ -> Integer.MAX_VALUE), deadRows);
        });
    }

    private static List<Commit.LogEntry> logEntries(
            Snapshot snapshot, @Nullable WriteAheadLog growing, ToIntFunction<FileName> mostApplied) {
        return snapshot.logs().stream()
                .map(log -> {
                    int batches = snapshot.partsOf(log).size();
                    int applied = Math.min(batches, mostApplied.applyAsInt(log.name()));
                    return new Commit.LogEntry(
                            log.name(),
                            batches,
                            growing != null && growing.file().equals(log),
                            applied);
                })
                .toList();
    }

    private void commit(Snapshot next, Runnable write) {
        try {
            write.run();
            appendInDoubt = false;
            publish(next);
        } catch (RuntimeException e) {
            next.close();
            throw e;
        } finally {
            sweep();
        }
    }

    private void publish(Snapshot next) {
        Snapshot previous = current;
        current = next;
        previous.close();
    }
}
