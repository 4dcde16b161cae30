/** Storage in an object store: its folders and logs, the fence against other servers, and the collection of garbage. */
package dev.sheaf.storage.remote;
