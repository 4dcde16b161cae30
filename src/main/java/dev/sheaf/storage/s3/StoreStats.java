package dev.sheaf.storage.s3;

import java.util.EnumMap;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.atomic.LongAdder;

/** Running totals of the traffic with a store. Each attempt is a request; bytes are those of objects' contents. */
public final class StoreStats {
    private record Totals(LongAdder requests, LongAdder failures, LongAdder bytes) {}

    private final Map<RequestKind, Totals> totals = new EnumMap<>(RequestKind.class);

    StoreStats() {
        for (RequestKind kind : RequestKind.values()) {
            totals.put(kind, new Totals(new LongAdder(), new LongAdder(), new LongAdder()));
        }
    }

    public long requests(RequestKind kind) {
        return of(kind).requests().sum();
    }

    /** Requests that failed, whether or not a retry made up for it. "Absent" and "taken" are answers, not failures. */
    public long failures(RequestKind kind) {
        return of(kind).failures().sum();
    }

    public long bytesSent() {
        return of(RequestKind.PUT).bytes().sum();
    }

    public long bytesReceived() {
        return of(RequestKind.GET).bytes().sum();
    }

    void countRequest(RequestKind kind) {
        of(kind).requests().increment();
    }

    void countFailure(RequestKind kind) {
        of(kind).failures().increment();
    }

    void countBytes(RequestKind kind, long count) {
        of(kind).bytes().add(count);
    }

    private Totals of(RequestKind kind) {
        return Objects.requireNonNull(totals.get(kind));
    }
}
