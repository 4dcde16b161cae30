package dev.sheaf.index.snapshot;

import dev.sheaf.index.commit.FileName;
import dev.sheaf.storage.LmdbFile;
import dev.sheaf.storage.Log;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.LongSupplier;

/** An open log or segment file. It is closed, and its memory unmapped, when the last holder lets go of it. */
public final class OpenFile {
    private final FileName name;
    private final LongSupplier bytes;
    private final Runnable close;
    private final AtomicInteger holders = new AtomicInteger(1);

    private OpenFile(FileName name, LongSupplier bytes, Runnable close) {
        this.name = name;
        this.bytes = bytes;
        this.close = close;
    }

    /** The caller holds the new file, and must release it. */
    public static OpenFile of(FileName name, Log log) {
        return new OpenFile(name, log::bytes, log::close);
    }

    /** The caller holds the new file, and must release it. */
    public static OpenFile of(FileName name, LmdbFile segment) {
        long bytes = segment.bytes();
        return new OpenFile(name, () -> bytes, segment::close);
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

    public void hold() {
        holders.incrementAndGet();
    }

    public void release() {
        if (holders.decrementAndGet() == 0) {
            close.run();
        }
    }
}
