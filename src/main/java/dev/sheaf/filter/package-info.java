/** Metadata, the filter tree and its parser. */
package dev.sheaf.filter;
