/** The stored Vamana graph, and the recall that was measured on it. */
package dev.sheaf.segment.graph;
