package dev.sheaf.index.commit;

import dev.sheaf.error.Problem;
import dev.sheaf.error.SheafException;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.roaringbitmap.RoaringBitmap;

/**
 * One writer's commits, each numbered one past the last. Its first begins an epoch, in which it alone names files; only
 * then may it delete what other writers left. It is used under its index's lock.
 */
public final class CommitChain {
    private static final SecureRandom RANDOM = new SecureRandom();

    private final IndexFolder folder;
    private final String id = HexFormat.of().toHexDigits(RANDOM.nextLong());
    private final Set<FileName> undeletable = new HashSet<>();
    private Commit newest;
    private long lastFileNumber;

    /** A commit failed but is in storage, so a restart would find it. The next one supersedes it. */
    private boolean inDoubt;

    private boolean behind;

    public CommitChain(IndexFolder folder) {
        this.folder = folder;
        newest = folder.newestCommit();
    }

    /** The last one that was read, or written with success. */
    public Commit newest() {
        return newest;
    }

    /** Whether the newest commit in storage is {@link #newest}, and this writer's own. */
    public boolean isInCharge() {
        return hasEpoch() && !inDoubt;
    }

    /** Whether its takeover failed because the index had changed, so that it would succeed after reading it again. */
    public boolean isBehind() {
        return behind;
    }

    public FileName newName(FileName.Kind kind) {
        if (!hasEpoch()) {
            throw new IllegalStateException("A writer names no file before its first commit");
        }
        return new FileName(kind, newest.epoch(), ++lastFileNumber);
    }

    /** Stores dead rows for a commit to refer to. */
    public FileName storeDeadRows(Map<FileName, RoaringBitmap> deadRows) {
        FileName name = newName(FileName.Kind.DEAD_ROWS);
        if (!folder.storeDeadRows(name, deadRows)) {
            throw takenOver();
        }
        return name;
    }

    /** All files that it lists must be durable already. */
    public void append(
            List<SegmentInfo> segments, List<Commit.LogEntry> logs, Map<FileName, Commit.DeadRows> deadRows) {
        for (long number = newest.number() + 1; ; number++) {
            var next = new Commit(number, hasEpoch() ? newest.epoch() : number, id, segments, logs, deadRows);
            if (tryToStore(next)) {
                // The number may have been free only because another writer has long since deleted it.
                if (IndexFolder.newestNumber(folder.list()) > number) {
                    throw takenOver();
                }
                newest = next;
                inDoubt = false;
                return;
            }
            if (!folder.commit(number).writer().equals(id)) {
                behind = !hasEpoch();
                throw takenOver();
            }
        }
    }

    /** Whether other writers' files lie about, which only a takeover makes safe to delete. */
    public boolean hasOthersPendingFiles() {
        return !hasEpoch() && folder.hasGarbageForTakeover(newest);
    }

    /** Deletes the files that no commit lists or ever will. It never fails. */
    public void sweep(Set<FileName> beingWritten) {
        if (inDoubt) {
            return;
        }
        try {
            List<FileName> present = folder.list();
            var garbage =
                    new ArrayList<>(hasEpoch() ? newest.superseded(present) : folder.garbageBeforeTakeover(newest));
            if (hasEpoch() && IndexFolder.newestNumber(present) == newest.number()) {
                garbage.addAll(newest.pending(present));
            }
            for (FileName name : garbage) {
                if (!beingWritten.contains(name) && !undeletable.contains(name) && !folder.discard(name)) {
                    undeletable.add(name);
                }
            }
        } catch (SheafException _) {
            // The next sweep finds the same files.
        }
    }

    private boolean hasEpoch() {
        return newest.writer().equals(id);
    }

    private boolean tryToStore(Commit commit) {
        boolean wasInDoubt = inDoubt;
        inDoubt = true;
        try {
            return folder.store(commit);
        } catch (SheafException e) {
            // On a full disk, the files that were written for it must be free to go.
            inDoubt = wasInDoubt || folder.list().contains(commit.name());
            throw e;
        }
    }

    private SheafException takenOver() {
        return new SheafException(
                behind ? Problem.STORE_UNAVAILABLE : Problem.STORAGE_FAILURE,
                "Another writer has changed " + folder.path()
                        + (behind ? ". Send the request again." : ". Run one server on it, and restart this one."));
    }
}
