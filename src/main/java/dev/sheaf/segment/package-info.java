/** One immutable set of rows: its layout, writer, postings, graph and searches. */
package dev.sheaf.segment;
