/** The requests, results and options of an index, which the catalog passes on to its callers. */
package dev.sheaf.index;
