package dev.sheaf.catalog;

import dev.sheaf.filter.Metadata;

/** A JSON Merge Patch (RFC 7396) for the metadata of the vector that has this key. */
public record MetadataPatch(String key, Metadata metadata) {}
