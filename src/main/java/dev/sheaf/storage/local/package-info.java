/** Storage in a folder on this machine. */
package dev.sheaf.storage.local;
