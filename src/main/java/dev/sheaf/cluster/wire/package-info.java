/** The form of the messages between nodes. */
package dev.sheaf.cluster.wire;
