package dev.sheaf.index.shared;

import dev.sheaf.index.write.Footprint;
import java.util.NavigableMap;
import java.util.TreeMap;

/** The sum of all indexes' footprints, open or not. */
public final class DiskUsage {
    /** For each size, how many indexes have it as their largest segment. */
    private final NavigableMap<Long, Integer> largestSegments = new TreeMap<>();

    private long bytes;
    private long logBytes;

    public synchronized void replace(Footprint before, Footprint after) {
        bytes += after.bytes() - before.bytes();
        logBytes += after.logBytes() - before.logBytes();
        largestSegments.computeIfPresent(before.largestSegmentBytes(), (_, count) -> count == 1 ? null : count - 1);
        if (after.largestSegmentBytes() > 0) {
            largestSegments.merge(after.largestSegmentBytes(), 1, Integer::sum);
        }
    }

    public synchronized long bytes() {
        return bytes;
    }

    public synchronized long logBytes() {
        return logBytes;
    }

    /** Room to seal every log, and to rewrite the largest segment once half of it is deleted. */
    public synchronized long workingBytes() {
        return logBytes + (largestSegments.isEmpty() ? 0 : largestSegments.lastKey() / 2);
    }
}
