package dev.sheaf.index.shared;

import dev.sheaf.index.EngineStats;

/** The seals and merges of all indexes, since the start of the process. */
public final class JobCounters {
    private int running;
    private long seals;
    private long merges;
    private long bytesWritten;
    private long failures;

    public synchronized void begun() {
        running++;
    }

    public synchronized void finished(boolean isSeal, long bytes) {
        seals += isSeal ? 1 : 0;
        merges += isSeal ? 0 : 1;
        bytesWritten += bytes;
    }

    public synchronized void failed() {
        failures++;
    }

    public synchronized void ended() {
        running--;
    }

    public synchronized EngineStats stats(int openIndexes, long unindexedRows, long bytesOnDisk, long freeBytes) {
        return new EngineStats(
                openIndexes, unindexedRows, bytesOnDisk, freeBytes, running, seals, merges, bytesWritten, failures);
    }
}
