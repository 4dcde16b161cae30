package dev.sheaf.storage;

import java.util.List;

/** An open write-ahead log. Its entries can be read in place until it is closed, even if it is deleted. */
public interface Log extends AutoCloseable {
    /** Oldest first. Each starts 16 bytes past a cache line, and is checked by the checksums that it holds itself. */
    List<Extent> entries();

    long bytes();

    @Override
    void close();
}
