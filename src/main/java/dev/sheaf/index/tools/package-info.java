/** What the command line does to an index's files, with no engine running. */
package dev.sheaf.index.tools;
