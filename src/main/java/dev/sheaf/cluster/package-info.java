/** A node of a cluster: its copy of the catalog, the indexes that it writes, and its shares of the others. */
package dev.sheaf.cluster;
