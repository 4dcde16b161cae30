package dev.sheaf.api.admission;

import java.util.List;

/** The bounded resources that all requests share. */
public record AdmissionControl(
        AdmissionLimits limits,
        RequestMemory memory,
        WriteThrottle writeThrottle,
        WritePermits writePermits,
        WorkerPool searchers,
        WorkerPool writers,
        WorkerPool parsers) {
    /** The counts say how many workers of each kind one index may keep busy, and how many indexes may do so at once. */
    public static AdmissionControl of(
            AdmissionLimits limits, WritePermits permits, int searchers, int writers, int parsers, int busyIndexes) {
        var memory = new RequestMemory(limits.memoryBytes());
        return new AdmissionControl(
                limits,
                memory,
                new WriteThrottle(limits, memory),
                permits,
                new WorkerPool("search", searchers, busyIndexes, limits.queuedRequests()),
                new WorkerPool("write", writers, busyIndexes, limits.queuedRequests()),
                new WorkerPool("parse", parsers, limits.queuedRequests()));
    }

    public List<WorkerPool> pools() {
        return List.of(searchers, writers, parsers);
    }
}
