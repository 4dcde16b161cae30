/** An index at one moment: its open files, and which of their rows are alive. */
package dev.sheaf.index.snapshot;
