package dev.sheaf.storage;

import java.nio.file.Path;
import java.util.SortedMap;
import org.jspecify.annotations.Nullable;

/** An open segment's values, by number. It is the stored file itself, or a copy of one that lies in an object store. */
public interface SegmentFile extends AutoCloseable {
    SortedMap<Long, Extent> entries();

    long bytes();

    Path path();

    /** Null if all of it is in memory. Otherwise only its small values and its checksums are, until they are asked for. */
    default @Nullable Pager pager() {
        return null;
    }

    /** Whether it should be closed and opened again: a better copy is ready, this one is bad, or its space is needed. */
    default boolean isStale() {
        return false;
    }

    /** Says that a read has just used it. */
    default void markUsed() {}

    /** Says that some of it has failed a checksum. A copy then turns stale, unless a fresh one was just as bad. */
    default void markDamaged() {}

    @Override
    void close();
}
