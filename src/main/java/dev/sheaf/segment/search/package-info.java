/** Nearest-neighbour search in one segment: graph walks, scans, and the choice between them. */
package dev.sheaf.segment.search;
