/** Reads JSON and JSON Lines, in the layouts that programs and services write. */
package dev.sheaf.cli.formats.json;
