/** A segment's full-text postings: which rows hold each term of a searchable key, and how often. */
package dev.sheaf.segment.text;
