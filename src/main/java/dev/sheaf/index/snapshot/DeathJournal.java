package dev.sheaf.index.snapshot;

import dev.sheaf.index.commit.FileName;
import dev.sheaf.segment.RowSet;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.roaringbitmap.RoaringBitmap;

/**
 * The order in which an open index's rows have died. A row never comes back, so a file's count of dead rows names one set
 * of them, and another node can get from any set that it knows to any recent one by the difference alone.
 */
public final class DeathJournal {
    /** Past so many deaths in one file, the older half of them can only be had as a whole. */
    private static final int MOST_DEATHS = 1 << 17;

    /** The rows that died between two counts. {@code from} is 0 if the count that was asked for is no longer known. */
    public record Deaths(int from, RoaringBitmap rows) {}

    private record Latest(Snapshot snapshot, SnapshotView view) {}

    private final long id = new SecureRandom().nextLong();
    private final Map<FileName, FileDeaths> files = new HashMap<>();
    private volatile @Nullable Latest latest;

    /** Null unless the snapshot is the last one viewed, or still the current one. */
    @SuppressWarnings("ReferenceEquality")
    public @Nullable SnapshotView viewOf(Snapshot snapshot, Supplier<Snapshot> current) {
        Latest known = latest;
        if (known != null && known.snapshot() == snapshot) {
            return known.view();
        }
        synchronized (this) {
            if (current.get() != snapshot) {
                return null;
            }
            var partsOf = new HashMap<FileName, List<LiveSegment>>();
            snapshot.parts()
                    .forEach(part -> partsOf.computeIfAbsent(part.file().name(), _ -> new ArrayList<>())
                            .add(part));
            files.keySet().retainAll(partsOf.keySet());
            var described = new ArrayList<SnapshotView.File>();
            for (OpenFile file : snapshot.files()) {
                List<LiveSegment> parts = partsOf.get(file.name());
                if (parts != null) {
                    FileDeaths deaths = files.computeIfAbsent(file.name(), _ -> new FileDeaths());
                    int rows = deaths.advanceTo(parts);
                    described.add(new SnapshotView.File(
                            file.name(),
                            file.bytes(),
                            rows,
                            file.isLog() ? parts.size() : 0,
                            deaths.count(),
                            parts.getFirst().segment().hasGraph()));
                }
            }
            var view = new SnapshotView(id, List.copyOf(described));
            latest = new Latest(snapshot, view);
            return view;
        }
    }

    /** Takes two counts from this journal's views, in either order. Empty if the second is too old, or the file has gone. */
    public synchronized Optional<Deaths> between(long journal, FileName file, int from, int to) {
        FileDeaths deaths = files.get(file);
        return journal != id || deaths == null || to < deaths.earlyCount
                ? Optional.empty()
                : Optional.of(deaths.between(from, to));
    }

    /** A log's rows are numbered through all its batches. */
    private static final class FileDeaths {
        private final List<RowSet> live = new ArrayList<>();
        private final RoaringBitmap early = new RoaringBitmap();
        private int earlyCount;
        private int[] recent = new int[0];
        private int recentCount;

        int count() {
            return earlyCount + recentCount;
        }

        /** Returns how many rows the file has. */
        int advanceTo(List<LiveSegment> parts) {
            boolean first = live.isEmpty();
            int firstRow = 0;
            for (int i = 0; i < parts.size(); i++) {
                LiveSegment part = parts.get(i);
                if (i == live.size()) {
                    live.add(RowSet.all(part.segment().rowCount()));
                }
                RowSet before = live.set(i, part.live());
                if (before.count() != part.liveCount()) {
                    int offset = firstRow;
                    before.missingFrom(part.live()).forEach(row -> add(offset + row));
                }
                firstRow += part.segment().rowCount();
            }
            if (first) {
                fold(recentCount);
            }
            return firstRow;
        }

        private void add(int row) {
            if (recentCount == MOST_DEATHS) {
                fold(MOST_DEATHS / 2);
            }
            if (recentCount == recent.length) {
                recent = Arrays.copyOf(recent, Math.min(MOST_DEATHS, Math.max(16, 2 * recent.length)));
            }
            recent[recentCount++] = row;
        }

        private void fold(int count) {
            early.addN(recent, 0, count);
            earlyCount += count;
            recent = Arrays.copyOfRange(recent, count, recentCount);
            recentCount -= count;
        }

        Deaths between(int from, int to) {
            boolean whole = from < earlyCount;
            RoaringBitmap rows = whole ? early.clone() : new RoaringBitmap();
            int start = whole ? earlyCount : from;
            rows.addN(recent, Math.min(start, to) - earlyCount, Math.abs(to - start));
            rows.runOptimize();
            return new Deaths(whole ? 0 : from, rows);
        }
    }
}
