/** Decides what to seal and merge, and when, from numbers alone. */
package dev.sheaf.index.plan;
