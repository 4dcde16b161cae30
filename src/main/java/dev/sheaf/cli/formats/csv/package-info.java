/** Reads tables of text, and works out what their columns hold. */
package dev.sheaf.cli.formats.csv;
