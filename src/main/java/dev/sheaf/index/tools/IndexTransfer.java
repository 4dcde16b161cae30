package dev.sheaf.index.tools;

import dev.sheaf.error.Problem;
import dev.sheaf.error.SheafException;
import dev.sheaf.index.commit.Commit;
import dev.sheaf.index.commit.FileName;
import dev.sheaf.index.commit.IndexFolder;
import dev.sheaf.index.commit.SegmentInfo;
import dev.sheaf.storage.AppendableLog;
import dev.sheaf.storage.Extent;
import dev.sheaf.storage.Log;
import dev.sheaf.storage.Memory;
import dev.sheaf.storage.Storage;
import dev.sheaf.storage.StorageErrors;
import dev.sheaf.storage.remote.LogSalvage;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;

/**
 * Copies one index from one kind of storage to another, beside its server or with none. Nothing can keep a server from
 * deleting a file of a store, so it takes what is dropped soonest first. When a file is gone, it goes on with a newer
 * commit, and keeps the segments that it has.
 */
public final class IndexTransfer {
    private final IndexFolder source;
    private final Storage target;
    private final Consumer<Path> segmentCopier;
    private final Set<FileName> copied = new HashSet<>();

    /** @param segmentCopier copies the segment of this name to the target, which has the index's folder */
    public IndexTransfer(IndexFolder source, Storage target, Consumer<Path> segmentCopier) {
        this.source = source;
        this.target = target;
        this.segmentCopier = segmentCopier;
    }

    /** Copies the index as it was at one moment during the call. */
    public void copy() {
        try (HeldFiles held = source.withNewestCommit(this::holdAndCopySegments)) {
            held.logs.forEach((entry, log) -> writeLog(entry.name(), entry.countedIn(log)));
            held.smallFiles.forEach(this::writeSmallFile);
        }
    }

    /** After {@link #copy} has met damage: copies each file that can be fetched as it lies, for a repair to work on. */
    public void copyAsItLies(LogSalvage salvage) {
        for (FileName name : source.list()) {
            try {
                if (name.isLog()) {
                    try (AppendableLog log = target.createLog(source.pathOf(name))) {
                        salvage.forEachEntry(source.pathOf(name), entry -> log.append(List.of(entry)));
                    }
                } else if (name.kind() == FileName.Kind.SEGMENT) {
                    copySegment(name);
                } else {
                    writeSmallFile(name, source.storage().read(source.pathOf(name)));
                }
            } catch (SheafException e) {
                StorageErrors.requireUnreadable(e);
            }
        }
    }

    private HeldFiles holdAndCopySegments(Commit commit) {
        var held = new HeldFiles();
        try {
            held.take(commit);
            Set<FileName> listed = commit.files();
            for (FileName name : List.copyOf(copied)) {
                if (!listed.contains(name)) {
                    target.delete(source.pathOf(name));
                    copied.remove(name);
                }
            }
            commit.segments().stream()
                    .sorted(Comparator.comparingLong(SegmentInfo::bytes))
                    .forEach(segment -> copySegment(segment.name()));
            return held;
        } catch (RuntimeException e) {
            held.close();
            throw e;
        }
    }

    private void copySegment(FileName name) {
        if (!copied.contains(name)) {
            segmentCopier.accept(source.pathOf(name));
            copied.add(name);
        }
    }

    private void writeLog(FileName name, List<Extent> entries) {
        try (AppendableLog log = target.createLog(source.pathOf(name))) {
            entries.forEach(entry -> log.append(List.of(Memory.view(entry.address(), entry.length()))));
        }
    }

    private void writeSmallFile(FileName name, byte[] content) {
        if (!target.commit(source.pathOf(name), content)) {
            throw new SheafException(
                    Problem.STORAGE_FAILURE,
                    "Something else has written " + source.pathOf(name) + " into the copy. Run one copy at a time.");
        }
    }

    /** All of a commit but its segments. It stays readable whatever the server does next. */
    private final class HeldFiles implements AutoCloseable {
        final Map<FileName, byte[]> smallFiles = new HashMap<>();
        final Map<Commit.LogEntry, Log> logs = new HashMap<>();

        void take(Commit commit) {
            Storage storage = source.storage();
            commit.logs().forEach(log -> logs.put(log, storage.openLog(source.pathOf(log.name()), log.batches())));
            IndexCopy.requireNewest(source, commit);
            commit.files().stream()
                    .filter(name -> name.isCommit() || name.kind() == FileName.Kind.DEAD_ROWS)
                    .forEach(name -> smallFiles.put(name, storage.read(source.pathOf(name))));
        }

        @Override
        public void close() {
            logs.values().forEach(Log::close);
        }
    }
}
