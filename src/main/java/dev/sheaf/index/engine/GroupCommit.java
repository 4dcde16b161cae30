package dev.sheaf.index.engine;

import dev.sheaf.error.Problem;
import dev.sheaf.error.SheafException;
import dev.sheaf.segment.VectorRecord;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.ObjLongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Stores the small puts that wait at one moment as one batch, so that they share its syncs and its place in the log. No
 * put waits for company: a group is whatever arrived while the last one was being stored.
 */
public final class GroupCommit {
    /** A put joins a group only if it is within an eighth of the group's bounds. Larger ones are encoded side by side. */
    public record Bounds(int vectors, long bytes) {
        public static final Bounds FOR_DISK = new Bounds(500, 2 << 20);

        /** A round trip takes so long that even the largest puts gain from sharing one. */
        static Bounds forStore(long largestSegmentBytes) {
            long bytes = Math.min(Runtime.getRuntime().maxMemory() / 32, largestSegmentBytes / 4);
            return new Bounds(5_000, Math.clamp(bytes, FOR_DISK.bytes / 4, 16 << 20));
        }

        boolean admits(int putVectors, long putBytes) {
            return putVectors <= vectors / 8 && putBytes <= bytes / 8;
        }
    }

    private final Bounds bounds;
    private final ObjLongConsumer<List<VectorRecord>> store;

    /** Its callers bound it: each entry is a request that has been admitted, or a thread that waits. */
    private final Queue<Put> waiting = new ConcurrentLinkedQueue<>();

    /** @param store takes vectors with distinct keys and the most that the index may hold, and makes them durable */
    public GroupCommit(Bounds bounds, ObjLongConsumer<List<VectorRecord>> store) {
        this.bounds = bounds;
        this.store = store;
    }

    public Put prepare(List<VectorRecord> vectors, long mostVectors) {
        return new Put(vectors, mostVectors);
    }

    /** One caller's vectors, on their way. */
    public final class Put implements IndexAccess.PreparedPut {
        private final List<VectorRecord> vectors;
        private final long mostVectors;
        private final long bytes;
        private boolean queued;
        private volatile boolean done;
        private @Nullable Throwable failure;

        private Put(List<VectorRecord> vectors, long mostVectors) {
            this.vectors = vectors;
            this.mostVectors = mostVectors;
            bytes = vectors.stream()
                    .mapToLong(each -> each.key().length()
                            + (long) each.data().length * Float.BYTES
                            + each.metadata().json().length)
                    .sum();
        }

        /**
         * Lets the next group take it before any thread is free to wait for it. It never blocks. If it returns true,
         * {@link #await} must follow.
         */
        @Override
        public synchronized boolean offer() {
            boolean isSmall = bounds.admits(vectors.size(), bytes);
            if (isSmall && !queued) {
                queued = true;
                waiting.add(this);
            }
            return isSmall;
        }

        /** Returns once it is durable and visible, having stored it and the others that wait if nobody has yet. */
        @Override
        public void await() {
            if (!offer()) {
                store.accept(vectors, mostVectors);
                return;
            }
            while (!done) {
                storeNextGroupUnless(this);
            }
            switch (failure) {
                case null -> {}
                case RuntimeException e -> throw e;
                default -> throw (Error) failure;
            }
        }
    }

    private synchronized void storeNextGroupUnless(Put finished) {
        if (finished.done) {
            return;
        }
        var group = new ArrayList<Put>();
        long bytes = 0;
        for (int vectors = 0; vectors < bounds.vectors() && bytes < bounds.bytes() && !waiting.isEmpty(); ) {
            group.add(waiting.remove());
            vectors += group.getLast().vectors.size();
            bytes += group.getLast().bytes;
        }
        store(group);
    }

    private void store(List<Put> group) {
        Throwable failure = null;
        try {
            // The later put of a key wins, as it would have one after the other.
            var byKey = new LinkedHashMap<String, VectorRecord>();
            group.forEach(put -> put.vectors.forEach(vector -> byKey.put(vector.key(), vector)));
            store.accept(
                    List.copyOf(byKey.values()),
                    group.stream().mapToLong(put -> put.mostVectors).min().orElseThrow());
        } catch (RuntimeException | Error e) {
            if (group.size() > 1
                    && e instanceof SheafException refusal
                    && refusal.problem() != Problem.STORAGE_FAILURE
                    && refusal.problem() != Problem.STORE_UNAVAILABLE) {
                // The refusal may be meant for only some of them.
                group.forEach(put -> store(List.of(put)));
                return;
            }
            failure = e;
        }
        for (Put put : group) {
            put.failure = failure;
            put.done = true;
        }
    }
}
