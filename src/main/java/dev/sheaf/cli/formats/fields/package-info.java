/** Turns the named values of any format into a row: its key, its vector and its metadata. */
package dev.sheaf.cli.formats.fields;
