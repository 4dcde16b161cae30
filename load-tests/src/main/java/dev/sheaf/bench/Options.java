package dev.sheaf.bench;

import dev.sheaf.index.EngineOptions;

/** The default options, but for those that benchmarks vary. */
final class Options {
    private Options() {}

    static EngineOptions with(int graphRows, long buildMemoryBytes) {
        EngineOptions usual = EngineOptions.defaults();
        return new EngineOptions(
                usual.headRows(),
                usual.sealDelay(),
                graphRows,
                usual.segmentRows(),
                usual.unindexedRows(),
                usual.buildThreads(),
                buildMemoryBytes,
                usual.buildNiceness(),
                usual.openIndexes(),
                usual.idleClose(),
                usual.diskReserveBytes());
    }
}
