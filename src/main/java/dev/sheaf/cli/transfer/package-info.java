/** {@code sheaf import} and {@code sheaf export}: whole files to and from an index, resumably. */
package dev.sheaf.cli.transfer;
