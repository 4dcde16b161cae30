/** Queries, gets and listings over one snapshot. */
package dev.sheaf.index.read;
