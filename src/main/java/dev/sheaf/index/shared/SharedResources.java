package dev.sheaf.index.shared;

import dev.sheaf.index.EngineOptions;
import dev.sheaf.index.write.DamagedFiles;

/** What the indexes of one engine draw on. Each of these is safe for any number of threads. */
public record SharedResources(
        EngineOptions options,
        Scheduler scheduler,
        BuildPool builds,
        EncodingMemory encoding,
        DiskSpace disk,
        DiskUsage usage,
        OpenIndexes openIndexes,
        DamagedFiles damaged,
        JobCounters counters) {}
