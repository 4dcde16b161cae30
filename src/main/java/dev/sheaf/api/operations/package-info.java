/** The operations that the dialects share, and what a row of their route tables says. */
package dev.sheaf.api.operations;
