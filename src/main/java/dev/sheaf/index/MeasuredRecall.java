package dev.sheaf.index;

/**
 * What background checks have found for one kind of an index's queries. Recent checks count most.
 *
 * @param topK the mean of the checked queries
 * @param targetRecall their mean too
 * @param recall the share of the true nearest that such queries now find
 * @param effort how many times as wide their walks are as the build's calibration asks
 */
public record MeasuredRecall(
        int topK, double targetRecall, boolean filtered, long checkedQueries, double recall, double effort) {}
