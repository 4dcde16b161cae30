package dev.sheaf.catalog;

/**
 * Bounds on one vector's metadata.
 *
 * @param bytes all of it, as compact JSON in UTF-8
 * @param filterableBytes the names and values of all filterable fields together
 * @param filterableFieldBytes the value, or all elements, of one filterable field
 * @param strictArrays whether an array must be non-empty and hold only strings or only numbers
 */
public record MetadataLimits(
        int bytes, int fields, int filterableBytes, int filterableFieldBytes, boolean strictArrays) {}
