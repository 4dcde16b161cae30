/** Durable files, LMDB files and native memory. */
package dev.sheaf.storage;
