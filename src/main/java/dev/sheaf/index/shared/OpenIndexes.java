package dev.sheaf.index.shared;

import dev.sheaf.index.write.Footprint;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** The indexes whose files are open. Past its bounds, it closes those that were used longest ago. */
public final class OpenIndexes {
    public interface Member {
        Footprint footprint();

        /** A time of {@link System#nanoTime}. */
        long lastUsed();

        /** Never waits, as the caller may hold another index's lock. */
        boolean closeIfUnused();

        void close();
    }

    private record LastUse(Member index, long nanos) {}

    private final int mostIndexes;
    private final int mostFiles;
    private final Set<Member> open = ConcurrentHashMap.newKeySet();

    public OpenIndexes(int mostIndexes, int mostFiles) {
        this.mostIndexes = mostIndexes;
        this.mostFiles = mostFiles;
    }

    public void opened(Member index) {
        open.add(index);
        closeSurplus();
    }

    public void closed(Member index) {
        open.remove(index);
    }

    public int count() {
        return open.size();
    }

    public long unindexedRows() {
        return open.stream()
                .mapToLong(index -> index.footprint().unindexedRows())
                .sum();
    }

    public void closeIdle(Duration idle) {
        long idleSince = System.nanoTime() - idle.toNanos();
        open.stream().filter(index -> index.lastUsed() - idleSince < 0).forEach(Member::closeIfUnused);
        closeSurplus();
    }

    public void closeAll() {
        open.forEach(Member::close);
    }

    private void closeSurplus() {
        int files = open.stream().mapToInt(index -> index.footprint().files()).sum();
        if (!isOverBounds(files)) {
            return;
        }
        List<LastUse> oldestFirst = open.stream()
                .map(index -> new LastUse(index, index.lastUsed()))
                .sorted(Comparator.comparingLong(LastUse::nanos))
                .toList();
        // The newest stays even if it alone is over the bound, or it would be reopened for every request.
        for (LastUse use : oldestFirst.subList(0, Math.max(0, oldestFirst.size() - 1))) {
            int itsFiles = use.index.footprint().files();
            if (isOverBounds(files) && use.index.closeIfUnused()) {
                files -= itsFiles;
            }
        }
    }

    private boolean isOverBounds(int files) {
        return open.size() > mostIndexes || files > mostFiles;
    }
}
