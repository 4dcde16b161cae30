/** A segment's bytes: the header, and sections in checksummed chunks. */
package dev.sheaf.segment.layout;
