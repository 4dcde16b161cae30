/** An index's stored state: its files' names, its commits and its dead rows. */
package dev.sheaf.index.commit;
