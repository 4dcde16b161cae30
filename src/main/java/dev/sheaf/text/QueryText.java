package dev.sheaf.text;

/** Words to look for under one metadata key. They are plain words, with no query syntax, and any of them matches. */
public record QueryText(String metadataKey, String text) {
    public static final int MOST_CHARACTERS = 1_024;

    /** Leaves the text out, so that it cannot reach a log. */
    @Override
    public String toString() {
        return "QueryText[metadataKey=" + metadataKey + "]";
    }
}
