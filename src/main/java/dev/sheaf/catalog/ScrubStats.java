package dev.sheaf.catalog;

/**
 * What is known of the files' health, since the start of the process.
 *
 * @param bytesScrubbed how much the background scrub has verified
 * @param passes how often it has been through all files
 * @param damagedFiles those that it, a seal or a merge has found damaged, and that are still in use
 */
public record ScrubStats(long bytesScrubbed, long passes, int damagedFiles) {}
