/** Buckets and indexes: the typed operations that both wire dialects call. */
package dev.sheaf.catalog;
