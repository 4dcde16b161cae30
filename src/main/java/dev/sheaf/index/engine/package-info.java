/** An index's operations and its lock, and the background work that keeps it compact. */
package dev.sheaf.index.engine;
