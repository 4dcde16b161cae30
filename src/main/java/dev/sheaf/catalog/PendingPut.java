package dev.sheaf.catalog;

import dev.sheaf.index.engine.IndexAccess;

/** A put in two steps, for a caller with more puts under way than threads. Small puts that wait together share a sync. */
public final class PendingPut {
    private final IndexAccess.PreparedPut put;

    PendingPut(IndexAccess.PreparedPut put) {
        this.put = put;
    }

    /**
     * Lets another put take this one along. It never blocks. If it returns true, the vectors may be stored at any moment,
     * and {@link #await} must follow.
     */
    public boolean offer() {
        return put.offer();
    }

    /** As {@link VectorIndex#put}. Call it once. */
    public void await() {
        put.await();
    }
}
