package dev.sheaf.index;

/** The seals and merges of all indexes, since the start of the process. */
final class JobCounters {
    private int running;
    private long seals;
    private long merges;
    private long bytesWritten;
    private long failures;

    synchronized void begun() {
        running++;
    }

    synchronized void finished(boolean isSeal, long bytes) {
        seals += isSeal ? 1 : 0;
        merges += isSeal ? 0 : 1;
        bytesWritten += bytes;
    }

    synchronized void failed() {
        failures++;
    }

    synchronized void ended() {
        running--;
    }

    synchronized EngineStats stats(int openIndexes, long unindexedRows, long bytesOnDisk, long freeBytes) {
        return new EngineStats(
                openIndexes, unindexedRows, bytesOnDisk, freeBytes, running, seals, merges, bytesWritten, failures);
    }
}
