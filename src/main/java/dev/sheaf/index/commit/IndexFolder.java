package dev.sheaf.index.commit;

import dev.sheaf.error.Problem;
import dev.sheaf.error.SheafException;
import dev.sheaf.storage.DocumentFile;
import dev.sheaf.storage.Storage;
import dev.sheaf.storage.StorageErrors;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.roaringbitmap.RoaringBitmap;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One index's files in storage, by their kind. Reading them changes nothing. */
public record IndexFolder(Storage storage, Path path) {
    private static final Logger LOG = LoggerFactory.getLogger(IndexFolder.class);
    private static final int MOST_ATTEMPTS = 200;

    /** What a new index's folder starts with. */
    public static Map<String, byte[]> firstFiles() {
        return Map.of(Commit.FIRST.name().toString(), CommitFormat.encode(Commit.FIRST));
    }

    public Path pathOf(FileName name) {
        return path.resolve(name.toString());
    }

    public List<FileName> list() {
        return storage.list(path).files().stream()
                .flatMap(file -> FileName.parse(file.getFileName().toString()).stream())
                .toList();
    }

    /** The newest commit's number among these files, or -1. */
    public static long newestNumber(List<FileName> present) {
        return present.stream()
                .filter(FileName::isCommit)
                .mapToLong(FileName::number)
                .max()
                .orElse(-1);
    }

    /** Whether it can be read with no round trip. */
    public boolean isNewestCommitAtHand() {
        return storage.isAtHand(pathOf(FileName.commit(Math.max(0, newestNumber(list())))));
    }

    /** Never falls back to an older commit, which would silently undo writes. */
    public Commit newestCommit() {
        return commit(newestNumber(list()));
    }

    /**
     * For a reader beside the index's writer. A failure counts only when the commit is still the newest; otherwise a
     * merge may have removed its files, and the action runs again.
     */
    public <T> T withNewestCommit(Function<Commit, T> action) {
        for (int attempt = 1; ; attempt++) {
            long number = newestNumber(list());
            try {
                return action.apply(commit(number));
            } catch (SheafException e) {
                if (e.problem() == Problem.STORE_UNAVAILABLE || e.problem() == Problem.DISK_FULL) {
                    throw e;
                }
                // A listing that races with a commit can miss both the old one and the new.
                boolean steady = number == newestNumber(list()) && (number >= 0 || attempt > 2);
                if (steady || attempt == MOST_ATTEMPTS) {
                    throw e;
                }
            }
        }
    }

    Commit commit(long number) {
        if (number < 0) {
            throw StorageErrors.missing(path.resolve("commit-*"));
        }
        return CommitFormat.decode(number, DocumentFile.read(storage, pathOf(FileName.commit(number))));
    }

    /** The dead rows of each of the commit's files that has any. */
    public Map<FileName, RoaringBitmap> deadRows(Commit commit) {
        var stored = new HashMap<FileName, Map<FileName, RoaringBitmap>>();
        var deadRows = new HashMap<FileName, RoaringBitmap>();
        commit.deadRows().forEach((file, dead) -> {
            RoaringBitmap rows =
                    stored.computeIfAbsent(dead.storedIn(), this::deadRowsIn).get(file);
            if (rows == null || rows.getCardinality() != dead.count()) {
                throw StorageErrors.damaged(pathOf(dead.storedIn()), "it is not the one that the commit lists");
            }
            deadRows.put(file, rows);
        });
        return deadRows;
    }

    /**
     * What may be deleted by a process that has not taken over from this commit's writer. In an object store that writer
     * may be alive. If it takes the commit for failed, its next one lists again what this one dropped.
     */
    public List<FileName> garbageBeforeTakeover(Commit newest) {
        return newest.superseded(list()).stream()
                .filter(name -> name.isCommit() || !storage.isRemote())
                .toList();
    }

    /** Whether there are files that only a takeover makes safe to delete. */
    public boolean hasGarbageForTakeover(Commit newest) {
        List<FileName> present = list();
        return !newest.pending(present).isEmpty()
                || (storage.isRemote() && newest.superseded(present).stream().anyMatch(name -> !name.isCommit()));
    }

    /** Returns false if its number is taken. */
    public boolean store(Commit commit) {
        return storage.commit(pathOf(commit.name()), CommitFormat.encode(commit));
    }

    /** Returns false if the name is taken. */
    public boolean storeDeadRows(FileName name, Map<FileName, RoaringBitmap> deadRows) {
        return storage.commit(pathOf(name), DeadRowsFormat.encode(deadRows));
    }

    /** Throws unless the content would do for the commit or the list of dead rows that has this name. */
    public void parse(FileName name, byte[] content) {
        if (name.isCommit()) {
            CommitFormat.decode(name.number(), DocumentFile.decode(pathOf(name), content));
        } else {
            DeadRowsFormat.decode(pathOf(name), content);
        }
    }

    public Map<FileName, RoaringBitmap> deadRowsIn(FileName name) {
        return name.isCommit()
                ? Format1Commit.deadRows(DocumentFile.read(storage, pathOf(name)))
                : DeadRowsFormat.decode(pathOf(name), storage.read(pathOf(name)));
    }

    /** Deletes a file that nothing needs. One that will not go does no harm, so this only warns, and returns false. */
    public boolean discard(FileName name) {
        try {
            storage.delete(pathOf(name));
            return true;
        } catch (SheafException e) {
            LOG.warn("A file that is no longer needed stays for now. {}", e.getMessage());
            return false;
        }
    }
}
