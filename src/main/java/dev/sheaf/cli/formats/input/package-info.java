/** Finds out what a file is, and opens the reader for it. */
package dev.sheaf.cli.formats.input;
