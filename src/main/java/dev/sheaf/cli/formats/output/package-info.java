/** Writes rows in each format that an export offers. */
package dev.sheaf.cli.formats.output;
