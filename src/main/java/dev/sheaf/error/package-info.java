/** Refusals, and the quoting of users' text in them. */
package dev.sheaf.error;
