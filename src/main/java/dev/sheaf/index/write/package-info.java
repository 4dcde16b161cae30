/** The changes to an open index, each durable before it is seen. */
package dev.sheaf.index.write;
