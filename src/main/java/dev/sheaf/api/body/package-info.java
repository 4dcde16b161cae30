/** Request bodies: parsing their JSON, and checking it against the files of {@code schemas/}. */
package dev.sheaf.api.body;
