package dev.sheaf.index.tools;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sheaf.error.Quote;
import dev.sheaf.index.commit.FileName;
import dev.sheaf.index.commit.IndexFolder;
import dev.sheaf.index.snapshot.LiveSegment;
import dev.sheaf.segment.Shape;
import dev.sheaf.segment.records.SalvagedRecords;
import dev.sheaf.storage.local.FolderStorage;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** Makes a damaged index sound again with every row that can still be read. No server may be running. */
public final class IndexRepair {
    private final RepairWriter writer;
    private final RepairListener listener;
    private final DamagedIndex damaged;

    /** Keys that a newer source has put or deleted. However it came about, no key may stay alive twice. */
    private final Set<String> ended = new HashSet<>();

    private long namelessLosses;

    private IndexRepair(RepairWriter writer, RepairListener listener, DamagedIndex damaged) {
        this.damaged = damaged;
        this.writer = writer;
        this.listener = listener;
    }

    /**
     * Saves the rows, and commits the index anew.
     *
     * @param keepsSoundSegments false if their terms may not suit the shape
     * @param beforeCommit runs once the listener has heard all, and before any of it is final
     */
    public static void run(
            FolderStorage storage,
            Path index,
            Shape shape,
            boolean keepsSoundSegments,
            RepairListener listener,
            Runnable beforeCommit) {
        var folder = new IndexFolder(storage, index);
        try (var damaged = new DamagedIndex(storage, folder, listener);
                var writer = new RepairWriter(folder, shape)) {
            damaged.read(shape, keepsSoundSegments);
            var repair = new IndexRepair(writer, listener, damaged);
            for (DamagedIndex.Source source : damaged.sources().reversed()) {
                repair.save(source);
            }
            if (repair.namelessLosses > 0) {
                listener.warning(
                        Quote.number(repair.namelessLosses) + " more vectors are lost, and so are their keys.");
            }
            List<byte[]> ended = repair.ended.stream()
                    .map(key -> key.getBytes(UTF_8))
                    .sorted(Arrays::compareUnsigned)
                    .toList();
            List<LiveSegment> kept = damaged.soundSegments().stream()
                    .map(segment -> segment.withoutKeys(ended))
                    .toList();
            beforeCommit.run();
            writer.commit(kept);
        }
    }

    /** The dimension and metric of an index whose descriptor is lost, if any of its files still says. */
    public static Optional<Shape> storedShape(FolderStorage storage, Path index, RepairListener listener) {
        try (var damaged = new DamagedIndex(storage, new IndexFolder(storage, index), listener)) {
            return damaged.storedShape();
        }
    }

    /** Puts right any commit or list of dead rows that is a single bit off. */
    public static void mendSmallFiles(FolderStorage storage, Path index) {
        var folder = new IndexFolder(storage, index);
        for (FileName name : folder.list()) {
            if (name.isCommit() || name.kind() == FileName.Kind.DEAD_ROWS) {
                storage.mend(folder.pathOf(name), content -> folder.parse(name, content));
            }
        }
    }

    private void save(DamagedIndex.Source source) {
        // The oldest is usually the largest, and its keys matter only where a sound segment has them too.
        boolean isOldest = source.equals(damaged.sources().getFirst());
        SalvagedRecords records = source.records();
        for (int rank = 0; rank < records.count(); rank++) {
            SalvagedRecords.Key key = records.keyAt(rank);
            int row = records.rowAt(rank);
            boolean alive = !(row >= 0 && source.isDead().test(row)) && !ended.contains(key.text());
            List<FileName> others = alive ? soundSegmentsWith(key.text()) : List.of();
            alive &= source.file().isLog()
                    || others.stream().allMatch(other -> FileName.BY_AGE.compare(other, source.file()) < 0);
            if (alive) {
                records.recordAt(rank).ifPresentOrElse(writer::add, () -> lose(key));
            }
            if (!key.text().isEmpty() && (source.endsEarlierRows() || (alive && (!isOldest || !others.isEmpty())))) {
                ended.add(key.text());
            }
        }
        if (source.endsEarlierRows() || !damaged.knowsDeadRows()) {
            List<SalvagedRecords.Key> deleted = records.deletedKeys();
            deleted.stream()
                    .map(SalvagedRecords.Key::text)
                    .filter(key -> !key.isEmpty())
                    .forEach(ended::add);
            if (!deleted.stream().allMatch(SalvagedRecords.Key::verified)) {
                listener.warning(
                        "The keys of a recent delete are damaged. They were applied as they read, so some of those vectors"
                                + " may have come back, and one of a like name may have gone.");
            }
        }
    }

    private List<FileName> soundSegmentsWith(String key) {
        byte[] bytes = key.getBytes(UTF_8);
        return damaged.soundSegments().stream()
                .filter(segment -> segment.find(bytes) >= 0)
                .map(segment -> segment.file().name())
                .toList();
    }

    private void lose(SalvagedRecords.Key key) {
        if (key.text().isEmpty()) {
            namelessLosses++;
        } else {
            listener.lostKey(key.text(), key.verified());
        }
    }
}
