/** The inverted index of metadata, and the rows that it finds for a filter. */
package dev.sheaf.segment.postings;
