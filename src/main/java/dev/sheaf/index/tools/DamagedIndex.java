package dev.sheaf.index.tools;

import dev.sheaf.error.Quote;
import dev.sheaf.error.SheafException;
import dev.sheaf.index.commit.Commit;
import dev.sheaf.index.commit.FileName;
import dev.sheaf.index.commit.IndexFolder;
import dev.sheaf.index.commit.SegmentInfo;
import dev.sheaf.index.snapshot.LiveSegment;
import dev.sheaf.index.snapshot.SnapshotLoader;
import dev.sheaf.segment.Shape;
import dev.sheaf.segment.layout.SalvagedSections;
import dev.sheaf.segment.layout.Sections;
import dev.sheaf.segment.records.SalvagedRecords;
import dev.sheaf.storage.Extent;
import dev.sheaf.storage.StorageErrors;
import dev.sheaf.storage.local.FolderStorage;
import dev.sheaf.storage.local.SalvagedFile;
import java.lang.foreign.Arena;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.IntPredicate;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.roaringbitmap.RoaringBitmap;

/** What is left of a damaged index, sorted into segments that are sound and those that must be read row by row. */
final class DamagedIndex implements AutoCloseable {
    /**
     * A damaged segment, or any logged batch.
     *
     * @param endsEarlierRows whether earlier rows of its keys may still count as alive
     */
    record Source(FileName file, SalvagedRecords records, IntPredicate isDead, boolean endsEarlierRows) {}

    private final FolderStorage storage;
    private final IndexFolder folder;
    private final RepairListener listener;
    private final Arena zeros = Arena.ofShared();
    private final List<Runnable> closers = new ArrayList<>();
    private final Map<FileName, RoaringBitmap> deadRows = new HashMap<>();
    private final List<LiveSegment> sound = new ArrayList<>();
    private final List<Source> sources = new ArrayList<>();
    private boolean knowsDeadRows = true;

    DamagedIndex(FolderStorage storage, IndexFolder folder, RepairListener listener) {
        this.storage = storage;
        this.folder = folder;
        this.listener = listener;
    }

    /** With no sound segment kept, every row is indexed anew. */
    void read(Shape shape, boolean keepsSoundSegments) {
        Commit commit = commit();
        readDeadRows(commit);
        var batches = new ArrayList<Source>();
        commit.logs().forEach(log -> batches.addAll(batches(log, shape)));
        List<SegmentInfo> oldestFirst = commit.segments().stream()
                .sorted(Comparator.comparing(SegmentInfo::name, FileName.BY_AGE))
                .toList();
        for (SegmentInfo segment : oldestFirst) {
            if (!(keepsSoundSegments && knowsDeadRows && keepIfSound(segment, shape))) {
                salvage(segment, shape);
            }
        }
        sources.addAll(batches);
        if (!knowsDeadRows) {
            listener.warning("The record of deleted vectors is incomplete, so some of them may have come back.");
        }
    }

    /** The dimension and metric in the first header that can be read. */
    Optional<Shape> storedShape() {
        return folder.list().stream()
                .flatMap(name -> switch (name.kind()) {
                    case SEGMENT -> segment(name).stream();
                    case LOG -> open(name).values().values().stream().flatMap(places -> batch(name, places).stream());
                    case COMMIT, DEAD_ROWS -> Stream.empty();
                })
                .findFirst()
                .map(sections -> new Shape(
                        sections.header().dimension(), sections.header().metric(), List.of()));
    }

    List<LiveSegment> soundSegments() {
        return sound;
    }

    /** Oldest first. */
    List<Source> sources() {
        return sources;
    }

    /** If not, even the deletes of batches that were applied long ago must be applied again. */
    boolean knowsDeadRows() {
        return knowsDeadRows;
    }

    /** With no commit to read, every file that is there counts. */
    private Commit commit() {
        try {
            return folder.newestCommit();
        } catch (SheafException e) {
            StorageErrors.requireDamage(e);
        }
        knowsDeadRows = false;
        List<FileName> files = folder.list().stream().sorted(FileName.BY_AGE).toList();
        return new Commit(
                0,
                0,
                "",
                files.stream()
                        .filter(name -> name.kind() == FileName.Kind.SEGMENT)
                        .map(name -> new SegmentInfo(name, 0, 0, false, 0))
                        .toList(),
                files.stream()
                        .filter(FileName::isLog)
                        .map(name -> new Commit.LogEntry(name, 0, true, 0))
                        .toList(),
                Map.of());
    }

    /** A row never comes back to life, so every list that can be read adds to the truth, unless it was never committed. */
    private void readDeadRows(Commit commit) {
        Stream<FileName> lists = knowsDeadRows
                ? commit.deadRows().values().stream()
                        .map(Commit.DeadRows::storedIn)
                        .distinct()
                : folder.list().stream().filter(name -> name.kind() == FileName.Kind.DEAD_ROWS);
        lists.forEach(list -> {
            try {
                folder.deadRowsIn(list).forEach((file, rows) -> deadRowsOf(file).or(rows));
            } catch (SheafException e) {
                StorageErrors.requireDamage(e);
                knowsDeadRows = false;
            }
        });
    }

    private boolean keepIfSound(SegmentInfo info, Shape shape) {
        try {
            LiveSegment whole = SnapshotLoader.openListedSegment(folder, info, shape);
            closers.add(whole.file()::release);
            whole.segment().verify();
            sound.add(whole.withoutRows(deadRowsOf(info.name()).stream()));
            return true;
        } catch (SheafException e) {
            // A newer release would have written a newer commit too, so a newer version here is damage.
            StorageErrors.requireUnreadable(e);
            return false;
        }
    }

    private void salvage(SegmentInfo info, Shape shape) {
        segment(info.name())
                .filter(sections -> sections.hasShape(shape))
                .ifPresentOrElse(
                        sections -> sources.add(new Source(
                                info.name(), new SalvagedRecords(sections), deadRowsOf(info.name())::contains, false)),
                        () -> listener.warning("Nothing can be read of " + info.name() + ", not even its keys."
                                + (info.rows() > 0 ? " It held " + Quote.number(info.liveRows()) + " vectors." : "")));
    }

    private List<Source> batches(Commit.LogEntry log, Shape shape) {
        SalvagedFile file = open(log.name());
        // A bad key in a log of format 1 can be any number, so only an unbroken run counts there.
        int found = (int) LongStream.iterate(0, file.values()::containsKey, number -> number + 1)
                .count();
        int last = file.values().isEmpty() || log.name().epoch() == 0
                ? found
                : file.values().lastKey().intValue() + 1;
        int count =
                log.growing() ? Math.max(log.batches(), file.countedEntries().orElse(last)) : log.batches();
        if (log.growing() && file.values().isEmpty() && file.countedEntries().isEmpty()) {
            listener.warning("No batch can be found in " + log.name() + ", so any puts and deletes in it are undone.");
        }
        var batches = new ArrayList<Source>();
        RoaringBitmap dead = deadRowsOf(log.name());
        int firstRow = 0;
        for (int number = 0; number < count; number++) {
            Optional<Sections> batch = batch(log.name(), file.values().getOrDefault((long) number, List.of()));
            if (batch.isEmpty() || !batch.get().hasShape(shape)) {
                listener.warning("Nothing can be read of batch " + number + " in " + log.name() + ", not even its keys."
                        + " That put or delete is undone.");
                // The later rows' numbers are unknown now.
                knowsDeadRows &= dead.nextValue(firstRow) < 0;
                dead = new RoaringBitmap();
                continue;
            }
            var records = new SalvagedRecords(batch.get());
            RoaringBitmap own = RoaringBitmap.addOffset(dead, -firstRow);
            batches.add(new Source(log.name(), records, own::contains, number >= log.appliedBatches()));
            firstRow += records.count();
        }
        return batches;
    }

    private Optional<Sections> segment(FileName name) {
        return SalvagedSections.inFile(folder.pathOf(name), open(name).values(), zeros);
    }

    private Optional<Sections> batch(FileName log, List<Extent> places) {
        return places.stream()
                .sorted(Comparator.comparingInt(place -> -place.length()))
                .flatMap(place -> SalvagedSections.inValue(folder.pathOf(log), place, zeros).stream())
                .findFirst();
    }

    private SalvagedFile open(FileName name) {
        SalvagedFile file = storage.salvage(folder.pathOf(name), !name.isLog() || name.epoch() == 0);
        closers.add(file::close);
        return file;
    }

    private RoaringBitmap deadRowsOf(FileName file) {
        return deadRows.computeIfAbsent(file, _ -> new RoaringBitmap());
    }

    @Override
    public void close() {
        closers.forEach(Runnable::run);
        zeros.close();
    }
}
