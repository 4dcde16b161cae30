package dev.sheaf.index;

/** What the indexes of one engine draw on. Each of these is safe for any number of threads. */
record SharedResources(
        EngineOptions options,
        Scheduler scheduler,
        BuildPool builds,
        EncodingMemory encoding,
        DiskSpace disk,
        DiskUsage usage,
        OpenIndexes openIndexes,
        DamagedFiles damaged,
        JobCounters counters) {}
