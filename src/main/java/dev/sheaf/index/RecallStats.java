package dev.sheaf.index;

/**
 * The background checks of recall over all indexes, for metrics. Totals run from the start of the process. The rest are
 * means over the last few hundred checks, and NaN before the first.
 */
public record RecallStats(long checks, double seconds, double recall, double targetRecall, double effort) {}
