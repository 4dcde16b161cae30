/** Keys, metadata and full vectors, as users wrote them. */
package dev.sheaf.segment.records;
