package dev.sheaf.api.admission;

import dev.sheaf.api.error.Refusal;
import dev.sheaf.catalog.VectorIndex;
import dev.sheaf.error.Quote;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;

/** The bounds on puts that are being held, for the write cap, for an index's backlog or for the disk. */
public final class WriteThrottle {
    private static final class IndexWrites {
        int pending;
        long pendingBytes;
    }

    private final AdmissionLimits limits;
    private final long bytesPerIndex;
    private final Map<String, IndexWrites> indexes = new HashMap<>();
    private int pending;

    public WriteThrottle(AdmissionLimits limits, RequestMemory memory) {
        this.limits = limits;
        this.bytesPerIndex = memory.largestShare() / 4 * 3;
    }

    /** Follow it with {@link #leave}. */
    public synchronized void enter(VectorIndex index, long bytes) {
        IndexWrites writes = indexes.getOrDefault(index.id(), new IndexWrites());
        boolean indexHasItsShare = writes.pending >= Math.ceilDiv(limits.queuedRequests(), 2)
                || (writes.pending > 0 && writes.pendingBytes + bytes > bytesPerIndex);
        if (indexHasItsShare || pending >= limits.queuedRequests()) {
            throw Refusal.QUEUE_FULL.because("Too many puts are already waiting to be written. Nothing was written."
                    + " Retry shortly, or send fewer at once to index " + Quote.text(index.name()) + ".");
        }
        indexes.put(index.id(), writes);
        pending++;
        writes.pending++;
        writes.pendingBytes += bytes;
    }

    public synchronized void leave(VectorIndex index, long bytes) {
        IndexWrites writes = Objects.requireNonNull(indexes.get(index.id()));
        pending--;
        writes.pendingBytes -= bytes;
        if (--writes.pending == 0) {
            indexes.remove(index.id());
        }
    }

    public synchronized int pending() {
        return pending;
    }
}
