package dev.sheaf.segment.postings;

import java.lang.ref.SoftReference;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * A cache of so many bytes that evicts only what has lain idle. When more is in use than fits, the newcomers go
 * without, where evicting the least recent would rebuild every entry in turn. A full heap empties it.
 */
public final class BoundedCache<K, V> {
    static final Duration IDLE = Duration.ofSeconds(10);

    private static final long NANOS_BETWEEN_SWEEPS = Duration.ofSeconds(1).toNanos();

    /** What the map, the key and the entry itself take. */
    static final int ENTRY_BYTES = 256;

    private static final class Entry<V> {
        final SoftReference<V> value;
        final long bytes;
        volatile long usedAt;

        Entry(V value, long bytes, long now) {
            this.value = new SoftReference<>(value);
            this.bytes = bytes;
            usedAt = now;
        }
    }

    private final Map<K, Entry<V>> entries = new ConcurrentHashMap<>();
    private final long capacity;
    private final LongSupplier nanoClock;
    private long takenBytes;
    private long sweptAt;

    public BoundedCache(long capacity, LongSupplier nanoClock) {
        this.capacity = capacity;
        this.nanoClock = nanoClock;
        sweptAt = nanoClock.getAsLong();
    }

    public @Nullable V get(K key) {
        Entry<V> entry = entries.get(key);
        if (entry == null) {
            return null;
        }
        entry.usedAt = nanoClock.getAsLong();
        return entry.value.get();
    }

    /** Returns whether a value of this size would now get in. */
    public synchronized boolean makeRoom(long bytes) {
        long now = nanoClock.getAsLong();
        if (!fits(bytes) && bytes < capacity && now - sweptAt >= NANOS_BETWEEN_SWEEPS) {
            sweptAt = now;
            entries.forEach((key, entry) -> {
                if (now - entry.usedAt >= IDLE.toNanos() || entry.value.refersTo(null)) {
                    remove(key);
                }
            });
        }
        return fits(bytes);
    }

    /** Keeps the value if there is room. */
    public synchronized void offer(K key, V value, long bytes) {
        remove(key);
        if (makeRoom(bytes)) {
            entries.put(key, new Entry<>(value, bytes + ENTRY_BYTES, nanoClock.getAsLong()));
            takenBytes += bytes + ENTRY_BYTES;
        }
    }

    private boolean fits(long bytes) {
        return takenBytes + bytes + ENTRY_BYTES <= capacity;
    }

    private void remove(K key) {
        Entry<V> entry = entries.remove(key);
        takenBytes -= entry == null ? 0 : entry.bytes;
    }
}
