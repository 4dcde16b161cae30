/** Reads arrays of numbers, and joins them with keys and metadata. */
package dev.sheaf.cli.formats.matrix;
