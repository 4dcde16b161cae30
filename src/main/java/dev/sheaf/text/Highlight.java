package dev.sheaf.text;

import java.util.List;

/**
 * One stored string, cut where it matches a query.
 *
 * @param parts plain text and matches in turn, starting and ending with plain text; joined, they are the string
 */
public record Highlight(String metadataKey, List<String> parts) {
    public Highlight {
        parts = List.copyOf(parts);
    }
}
