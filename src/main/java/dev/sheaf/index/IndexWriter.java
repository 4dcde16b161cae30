package dev.sheaf.index;

import dev.sheaf.segment.Shape;
import dev.sheaf.segment.writer.Batch;
import dev.sheaf.storage.DurableFiles;
import dev.sheaf.storage.LmdbFile;
import dev.sheaf.storage.StorageErrors;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * An open index: its current snapshot and the only ways to change it, each of which reaches the disk before
 * any reader can see it. All but {@link #current} need the index's lock.
 */
final class IndexWriter {
    private static final Logger LOG = LoggerFactory.getLogger(IndexWriter.class);

    private final Path folder;
    private final Shape shape;
    private final Set<Reservation> reservations = ConcurrentHashMap.newKeySet();
    private volatile Snapshot current;
    private long commitNumber;
    private long lastFileNumber;
    private @Nullable WriteAheadLog active;

    /** A write failed, so a restart might still find its batch in the log. The next commit shuts it out. */
    private boolean inDoubt;

    /** Files that the next good commit makes useless. */
    private final List<Path> obsolete = new ArrayList<>();

    IndexWriter(Path folder, Shape shape) {
        this.folder = folder;
        this.shape = shape;
        Commit commit = SnapshotLoader.tidy(folder);
        commitNumber = commit.number();
        obsolete.add(Commit.path(folder, commitNumber));
        lastFileNumber = commit.highestFileNumber();
        current = SnapshotLoader.open(folder, commit, shape, LmdbFile::open);
    }

    /** Not held: use it only under the lock, or for its counts, or after {@link Snapshot#tryHold}. */
    Snapshot current() {
        return current;
    }

    Snapshot holdCurrent() {
        if (!current.tryHold()) {
            throw new IllegalStateException("An open index holds its current snapshot");
        }
        return current;
    }

    Reservation reserve(List<FileName> names) {
        var reservation = new Reservation(folder, shape, nextFileNumber(), current, names, reservations::remove);
        reservations.add(reservation);
        return reservation;
    }

    boolean hasReservations() {
        return !reservations.isEmpty();
    }

    /** The segments that no job is rewriting. */
    List<SegmentInfo> availableSegments() {
        return current.segments().stream()
                .filter(part ->
                        reservations.stream().noneMatch(each -> each.files().contains(part.file())))
                .map(LiveSegment::info)
                .toList();
    }

    void drop(Reservation reservation) {
        replace(reservation.files(), null);
    }

    void replace(Reservation reservation, Reservation.Output output) {
        replace(reservation.files(), reservation.survivors(output, current));
    }

    private long nextFileNumber() {
        return ++lastFileNumber;
    }

    /**
     * Logs a batch and ends the earlier rows of its keys.
     *
     * @param survivorCheck sees how many earlier vectors would remain, and may throw to refuse the batch
     */
    void append(Batch batch, int logRows, LongConsumer survivorCheck) {
        var parts = new ArrayList<>(current.parts());
        parts.replaceAll(part -> part.withoutKeys(batch.keys()));
        survivorCheck.accept(Snapshot.liveRows(parts));
        WriteAheadLog log = active == null ? startLog() : active;
        // After a failed write the log's last batch is in doubt, so nothing more is added to it.
        active = null;
        inDoubt = true;
        parts.add(log.append(batch));
        inDoubt = false;
        publish(new Snapshot(parts, current.logs()));
        active = log.isFull(logRows) ? null : log;
    }

    /** Makes sure that no failed write can reappear. Even a delete that finds nothing promises that. */
    void dispelDoubt() {
        if (inDoubt) {
            commit(new Snapshot(current.parts(), current.logs()), null, null);
        }
    }

    /** Sends later writes to a new log, so that this one can be sealed. */
    void freezeLog() {
        active = null;
    }

    /** The logs that take no more writes, oldest first. */
    List<LogInfo> frozenLogs() {
        List<OpenFile> logs = current.logs();
        return logs.subList(0, logs.size() - (active == null ? 0 : 1)).stream()
                .map(log -> new LogInfo(log.name(), Snapshot.liveRows(current.partsOf(log)), current.liveBytes(log)))
                .toList();
    }

    /** Swaps files for the segment that has their live rows, if any were left, and deletes them. */
    private void replace(List<OpenFile> old, @Nullable LiveSegment segment) {
        var parts = new ArrayList<>(current.segments());
        if (segment != null) {
            parts.add(segment);
        }
        // Searching the largest first gives the tightest bound for the rest.
        parts.sort((first, second) -> Integer.compare(second.liveCount(), first.liveCount()));
        parts.addAll(current.batches());
        parts.removeIf(part -> old.contains(part.file()));
        var logs = new ArrayList<>(current.logs());
        logs.removeAll(old);
        commit(
                new Snapshot(parts, logs),
                segment == null ? null : segment.file(),
                active == null ? null : active.file());
        old.forEach(file -> discard(file.lmdb().path()));
    }

    private WriteAheadLog startLog() {
        long number = nextFileNumber();
        WriteAheadLog log;
        try {
            log = new WriteAheadLog(folder, number);
        } catch (RuntimeException e) {
            discard(OpenFile.Kind.LOG.path(folder, number));
            throw e;
        }
        try {
            var logs = new ArrayList<>(current.logs());
            logs.add(log.file());
            commit(new Snapshot(current.parts(), logs), log.file(), log.file());
            return log;
        } finally {
            log.file().release();
        }
    }

    /** Syncs the added file and its name, then the commit that lists it. Only then may older files go. */
    private void commit(Snapshot next, @Nullable OpenFile added, @Nullable OpenFile growing) {
        long number = ++commitNumber;
        try {
            if (added != null) {
                DurableFiles.sync(added.lmdb().path());
                DurableFiles.sync(folder);
            }
            Commit.of(number, next, growing).write(folder);
        } catch (IOException | RuntimeException e) {
            next.close();
            // A commit that failed only in its last sync may yet be read after a crash, so its files must stay.
            Consumer<Path> remove = Files.notExists(Commit.path(folder, number)) ? IndexWriter::discard : obsolete::add;
            remove.accept(Commit.path(folder, number));
            if (added != null) {
                remove.accept(added.lmdb().path());
            }
            throw StorageErrors.failed("write", Commit.path(folder, number), e);
        }
        publish(next);
        inDoubt = false;
        obsolete.forEach(IndexWriter::discard);
        obsolete.clear();
        obsolete.add(Commit.path(folder, number));
    }

    private void publish(Snapshot next) {
        Snapshot previous = current;
        current = next;
        previous.close();
    }

    /** Readers that still have the file mapped keep reading it; its space returns after the last of them. */
    static void discard(Path file) {
        try {
            Files.deleteIfExists(file);
        } catch (IOException e) {
            LOG.warn("Could not delete {}; it will be removed when its index is next opened: {}", file, e.toString());
        }
    }

    void close() {
        current.close();
    }
}
