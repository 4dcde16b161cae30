/**
 * Streams vectors from and to files. This package holds what all formats share; "input" and "output" are the ways in and
 * out. Nothing here calls the server.
 */
package dev.sheaf.cli.formats;
