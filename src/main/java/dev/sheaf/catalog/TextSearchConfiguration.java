package dev.sheaf.catalog;

import dev.sheaf.text.TextKey;

/** A searchable key of an index, and whether it can be queried yet. */
public record TextSearchConfiguration(TextKey key, Status status) {
    public enum Status {
        /** The rows that were there before the key are being indexed. */
        BUILDING,
        ACTIVE,
    }
}
