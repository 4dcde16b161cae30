package dev.sheaf.api.operations;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sheaf.error.Quote;
import dev.sheaf.error.SheafException;
import java.net.URLDecoder;
import java.util.HashMap;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The tags of a bucket or an index. Each is kept as the attribute {@code tag.KEY}. */
public final class Tags {
    private static final String PREFIX = "tag.";
    private static final int MOST_TAGS = 50;
    private static final String CHARACTER = "[\\p{L}\\p{Z}\\p{N}_.:/=+\\-@]";
    private static final Pattern KEY = Pattern.compile(CHARACTER + "{1,128}");
    private static final Pattern VALUE = Pattern.compile(CHARACTER + "{0,256}");

    private Tags() {}

    public static SortedMap<String, String> in(Map<String, String> attributes) {
        var tags = new TreeMap<String, String>();
        attributes.entrySet().stream()
                .filter(attribute -> attribute.getKey().startsWith(PREFIX))
                .forEach(attribute -> tags.put(attribute.getKey().substring(PREFIX.length()), attribute.getValue()));
        return tags;
    }

    /** Adds or replaces a tag, or refuses one that is malformed or one too many. */
    public static void put(Map<String, String> attributes, String key, String value) {
        if (!KEY.matcher(key).matches() || !VALUE.matcher(value).matches()) {
            throw SheafException.invalid(
                    "The tag " + Quote.text(key) + " = " + Quote.text(value) + " is not allowed. A key"
                            + " has 1 to 128, and a value up to 256, letters, digits, spaces and _ . : / = + - @.");
        }
        attributes.put(PREFIX + key, value);
        if (in(attributes).size() > MOST_TAGS) {
            throw SheafException.invalid("With " + Quote.text(key) + " there would be more than " + MOST_TAGS
                    + " tags. Send fewer, or remove some with UntagResource.");
        }
    }

    public static void remove(Map<String, String> attributes, String key) {
        attributes.remove(PREFIX + key);
    }

    /** Returns a new, changeable map of the attributes for a tagging header, which reads {@code a=1&b=two%20words}. */
    public static Map<String, String> fromHeader(@Nullable String header) {
        var attributes = new HashMap<String, String>();
        if (header == null || header.isEmpty()) {
            return attributes;
        }
        for (String pair : header.split("&", -1)) {
            String[] sides = pair.split("=", 2);
            try {
                put(
                        attributes,
                        URLDecoder.decode(sides[0], UTF_8),
                        sides.length == 1 ? "" : URLDecoder.decode(sides[1], UTF_8));
            } catch (IllegalArgumentException _) {
                throw SheafException.invalid("The tag " + Quote.text(pair) + " has a stray '%'. Remove it.");
            }
        }
        return attributes;
    }
}
