package dev.sheaf.api.admission;

import java.time.Duration;

/**
 * The bounds on work in progress.
 *
 * @param memoryBytes heap for request bodies, parsed batches and responses together
 * @param memoryWait how long a large body may wait, unread, for its share of that
 * @param requestTimeout how long a body may make no progress; a response has this plus an allowance for its size
 * @param queuedRequests requests that may wait for each pool of workers; one lane may take half
 * @param writeQps puts a second for each index, or 0 for no cap
 * @param writeWait how long a put may wait for its permit
 */
public record AdmissionLimits(
        long memoryBytes,
        Duration memoryWait,
        Duration requestTimeout,
        int queuedRequests,
        int writeQps,
        Duration writeWait) {}
