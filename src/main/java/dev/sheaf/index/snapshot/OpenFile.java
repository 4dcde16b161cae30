package dev.sheaf.index.snapshot;

import dev.sheaf.index.commit.FileName;
import dev.sheaf.storage.Log;
import dev.sheaf.storage.SegmentFile;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * An open log or segment file. It is closed, and its memory unmapped, when the last holder lets go of it. Two copies of one
 * index's file are equal.
 */
public final class OpenFile {
    private final FileName name;
    private final LongSupplier bytes;
    private final Runnable close;
    private final @Nullable SegmentFile segment;
    private final AtomicInteger holders = new AtomicInteger(1);

    private OpenFile(FileName name, LongSupplier bytes, Runnable close, @Nullable SegmentFile segment) {
        this.segment = segment;
        this.name = name;
        this.bytes = bytes;
        this.close = close;
    }

    /** The caller holds the new file, and must release it. */
    public static OpenFile of(FileName name, Log log) {
        return new OpenFile(name, log::bytes, log::close, null);
    }

    /** The caller holds the new file, and must release it. */
    public static OpenFile of(FileName name, SegmentFile segment) {
        long bytes = segment.bytes();
        return new OpenFile(name, () -> bytes, segment::close, segment);
    }

    public FileName name() {
        return name;
    }

    public boolean isLog() {
        return name.isLog();
    }

    public long bytes() {
        return bytes.getAsLong();
    }

    /** See {@link SegmentFile#isStale}. */
    public boolean isStale() {
        return segment != null && segment.isStale();
    }

    void markUsed() {
        if (segment != null) {
            segment.markUsed();
        }
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof OpenFile file && name.equals(file.name);
    }

    @Override
    public int hashCode() {
        return name.hashCode();
    }

    public void hold() {
        holders.incrementAndGet();
    }

    public void release() {
        if (holders.decrementAndGet() == 0) {
            close.run();
        }
    }
}
