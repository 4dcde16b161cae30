/** Lays out new segments: a batch for the log, or the live rows of several segments as one. */
package dev.sheaf.segment.writer;
