/** Which nodes are in the cluster, and the messages between them. */
package dev.sheaf.cluster.group;
