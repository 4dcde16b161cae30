/** The pure choice of which node caches and searches which segment. */
package dev.sheaf.cluster.placement;
