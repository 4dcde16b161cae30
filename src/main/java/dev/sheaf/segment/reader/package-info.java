/** An open segment, which joins the parts of the packages below, and its integrity check. */
package dev.sheaf.segment.reader;
