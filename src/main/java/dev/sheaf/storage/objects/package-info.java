/** What Sheaf needs of an object store, whichever it is. */
package dev.sheaf.storage.objects;
