/** The local disk as a bounded cache of segments that lie in an object store. */
package dev.sheaf.storage.cache;
