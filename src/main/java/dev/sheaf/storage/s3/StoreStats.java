package dev.sheaf.storage.s3;

import java.util.concurrent.atomic.AtomicLongArray;

/** Running totals of the traffic with a store. Each attempt is a request; bytes are those of objects' contents. */
public final class StoreStats {
    private final AtomicLongArray requests = byKind();
    private final AtomicLongArray failures = byKind();
    private final AtomicLongArray bytes = byKind();

    StoreStats() {}

    public long requests(RequestKind kind) {
        return requests.get(kind.ordinal());
    }

    /** Requests that failed, whether or not a retry made up for it. "Absent" and "taken" are answers, not failures. */
    public long failures(RequestKind kind) {
        return failures.get(kind.ordinal());
    }

    public long bytesSent() {
        return bytes.get(RequestKind.PUT.ordinal());
    }

    public long bytesReceived() {
        return bytes.get(RequestKind.GET.ordinal());
    }

    void countRequest(RequestKind kind) {
        requests.incrementAndGet(kind.ordinal());
    }

    void countFailure(RequestKind kind) {
        failures.incrementAndGet(kind.ordinal());
    }

    void countBytes(RequestKind kind, long count) {
        bytes.addAndGet(kind.ordinal(), count);
    }

    private static AtomicLongArray byKind() {
        return new AtomicLongArray(RequestKind.values().length);
    }
}
