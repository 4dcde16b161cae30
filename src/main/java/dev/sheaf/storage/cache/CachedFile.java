package dev.sheaf.storage.cache;

import java.util.HashSet;
import java.util.Set;

/** A whole segment's file in the cache's folder. {@link CacheSpace}'s lock guards who holds it. */
final class CachedFile {
    final String name;
    final long bytes;
    final Set<WholeCopy> copies = new HashSet<>();

    /** Holders that have yet to open it. */
    int opening;

    volatile long lastUsed;

    CachedFile(String name, long bytes, long lastUsed) {
        this.name = name;
        this.bytes = bytes;
        this.lastUsed = lastUsed;
    }

    boolean isHeld() {
        return opening > 0 || !copies.isEmpty();
    }

    /** Whether its holders would give it up if asked. */
    boolean canLeave() {
        return opening == 0 && copies.stream().allMatch(copy -> !copy.isPinned() && copy.segment.hasMap());
    }
}
