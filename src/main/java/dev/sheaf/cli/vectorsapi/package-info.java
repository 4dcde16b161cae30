/** {@code sheaf vectors-api}: one command for each OSS operation, named and flagged as in ossutil. */
package dev.sheaf.cli.vectorsapi;
