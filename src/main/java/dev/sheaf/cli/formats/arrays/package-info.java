/** Reads files of several named arrays: .npz and HDF5. */
package dev.sheaf.cli.formats.arrays;
