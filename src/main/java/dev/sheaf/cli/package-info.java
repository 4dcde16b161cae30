/** The commands. Results go to standard output and messages to standard error. */
package dev.sheaf.cli;
