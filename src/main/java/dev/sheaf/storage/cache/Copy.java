package dev.sheaf.storage.cache;

import dev.sheaf.storage.SegmentFile;
import java.nio.file.Path;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** One holder's view of a stored segment. The cache cannot take it away: it turns it stale, and waits for it to close. */
abstract sealed class Copy implements SegmentFile permits WholeCopy, PartialCopy {
    private static final long REMINDER_NANOS = Duration.ofMillis(200).toNanos();

    final StoredSegment segment;
    final SegmentCache cache;

    /** Null for a holder that keeps it until its work is done. */
    private final @Nullable Runnable onStale;

    private volatile boolean stale;
    private volatile long remindedAt = System.nanoTime() - REMINDER_NANOS;

    Copy(StoredSegment segment, SegmentCache cache, @Nullable Runnable onStale) {
        this.segment = segment;
        this.cache = cache;
        this.onStale = onStale;
    }

    boolean isPinned() {
        return onStale == null;
    }

    /** Tells the holder, or reminds it: it may not have been able to act before. */
    void markStale() {
        stale = true;
        long now = System.nanoTime();
        if (onStale != null && now - remindedAt >= REMINDER_NANOS) {
            remindedAt = now;
            Thread.startVirtualThread(onStale);
        }
    }

    @Override
    public boolean isStale() {
        return stale;
    }

    @Override
    public void markUsed() {
        if (stale) {
            markStale();
        }
    }

    @Override
    public void markDamaged() {
        if (!stale) {
            cache.damaged(this);
        }
    }

    @Override
    public long bytes() {
        return segment.bytes();
    }

    @Override
    public Path path() {
        return segment.name();
    }
}
