package dev.sheaf.index.engine;

import dev.sheaf.error.Problem;
import dev.sheaf.error.SheafException;
import dev.sheaf.index.commit.Commit;
import dev.sheaf.index.commit.FileName;
import dev.sheaf.index.commit.IndexFolder;
import dev.sheaf.index.commit.SegmentInfo;
import dev.sheaf.index.snapshot.LiveSegment;
import dev.sheaf.index.snapshot.SnapshotLoader;
import dev.sheaf.index.write.DamagedFiles;
import dev.sheaf.segment.reader.Segment;
import dev.sheaf.storage.Log;
import dev.sheaf.storage.StorageErrors;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.LongConsumer;

/**
 * Reads one index's files again, since a block is otherwise checked only when it is first used. It opens them by
 * itself, one at a time, so a closed index stays closed and a slow pass holds little space back. Of an index in an object store it
 * reads only what is cached.
 */
record IndexScrub(IndexHandle index, DamagedFiles damaged, LongConsumer pace) {
    /** After this much of a file, it looks whether a merge has replaced it. */
    private static final long BYTES_BETWEEN_LOOKS = 256 << 20;

    void run() {
        IndexFolder folder = index.folder();
        Commit commit;
        try {
            if (!folder.isNewestCommitAtHand()) {
                return;
            }
            commit = folder.withNewestCommit(newest -> {
                if (!folder.storage().isRemote()) {
                    folder.deadRows(newest);
                }
                return newest;
            });
            damaged.remove(folder.path());
        } catch (SheafException e) {
            if (e.problem() == Problem.UNREADABLE_FILE && index.isStillWanted()) {
                damaged.add(folder.path(), e);
            }
            return;
        }
        for (SegmentInfo segment : commit.segments()) {
            scrub(segment.name(), paced -> {
                LiveSegment whole = SnapshotLoader.openSegment(folder, segment.name());
                try {
                    whole.segment().verifyChecksums(paced);
                } catch (SheafException e) {
                    if (!whole.file().isStale()) {
                        throw e;
                    }
                } finally {
                    whole.file().release();
                }
            });
        }
        for (Commit.LogEntry entry : commit.logs()) {
            scrub(entry.name(), paced -> {
                Path path = folder.pathOf(entry.name());
                try (Log log = folder.storage().openLog(path, entry.batches())) {
                    entry.countedIn(log)
                            .forEach(batch -> Segment.logged(path, batch).verifyChecksums(paced));
                }
            });
        }
    }

    private void scrub(FileName name, Consumer<LongConsumer> verify) {
        if (!index.folder().storage().isAtHand(index.folder().pathOf(name))) {
            return;
        }
        var sinceLook = new AtomicLong();
        try {
            verify.accept(bytes -> {
                pace.accept(bytes);
                if (sinceLook.addAndGet(bytes) > BYTES_BETWEEN_LOOKS) {
                    sinceLook.set(0);
                    if (!isListed(name)) {
                        throw StorageErrors.missing(index.folder().pathOf(name));
                    }
                }
            });
        } catch (SheafException e) {
            if (e.problem() == Problem.UNREADABLE_FILE && isListed(name)) {
                index.setAside(name, e);
            }
        }
    }

    private boolean isListed(FileName name) {
        return index.isStillWanted()
                && index.folder().withNewestCommit(commit -> commit.files().contains(name));
    }
}
