/** The threads, memory, disk space and open files that all indexes share. */
package dev.sheaf.index.shared;
