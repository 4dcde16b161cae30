/** Builds, repairs, orders and measures the graph of a new segment. */
package dev.sheaf.segment.build;
