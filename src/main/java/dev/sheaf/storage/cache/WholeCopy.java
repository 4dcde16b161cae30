package dev.sheaf.storage.cache;

import dev.sheaf.storage.Extent;
import dev.sheaf.storage.LmdbFile;
import java.util.SortedMap;
import org.jspecify.annotations.Nullable;

/** A segment that is in the cache whole, mapped by LMDB as one in a data folder is. */
final class WholeCopy extends Copy {
    private final CachedFile cached;
    private final LmdbFile file;

    WholeCopy(StoredSegment segment, SegmentCache cache, @Nullable Runnable onStale, CachedFile cached, LmdbFile file) {
        super(segment, cache, onStale);
        this.cached = cached;
        this.file = file;
    }

    CachedFile cached() {
        return cached;
    }

    @Override
    public SortedMap<Long, Extent> entries() {
        return file.entries();
    }

    @Override
    public void markUsed() {
        super.markUsed();
        cached.lastUsed = System.nanoTime();
        cache.hit();
    }

    @Override
    public void close() {
        file.close();
        cache.space().closed(this);
    }
}
