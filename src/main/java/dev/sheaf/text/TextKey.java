package dev.sheaf.text;

import dev.sheaf.filter.Metadata;
import dev.sheaf.filter.Scalar;
import java.util.ArrayList;
import java.util.List;

/** A metadata key whose text can be searched by words. */
public record TextKey(String metadataKey, Language language) {
    /** The most that an index may have, and so the most that a query may name. */
    public static final int MOST_PER_INDEX = 10;

    public static final int MOST_CHARACTERS = 63;

    /** Reads {@code KEY} or {@code KEY:LANGUAGE}. A key that holds a colon takes one more at its end. */
    public static TextKey parse(String text) {
        int colon = text.lastIndexOf(':');
        return colon < 0
                ? new TextKey(text, Language.NONE)
                : new TextKey(text.substring(0, colon), Language.of(text.substring(colon + 1)));
    }

    /** The key's string, or the strings in its list. Other values are not searched. */
    public List<String> stringsIn(Metadata metadata) {
        var strings = new ArrayList<String>(1);
        for (Metadata.Field field : metadata.fields()) {
            if (field.name().equals(metadataKey)) {
                for (Scalar value : field.values()) {
                    if (value instanceof Scalar.Text(String text)) {
                        strings.add(text);
                    }
                }
            }
        }
        return strings;
    }
}
