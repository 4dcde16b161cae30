/** Streams vectors from and to files: JSON, JSON Lines, CSV, .npy and .fvecs. Nothing here knows the server. */
package dev.sheaf.cli.formats;
