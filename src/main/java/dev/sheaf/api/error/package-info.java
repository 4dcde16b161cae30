/** Refusals, and the codes by which a dialect's clients know them. */
package dev.sheaf.api.error;
