package dev.sheaf.storage.remote;

import dev.sheaf.storage.objects.ObjectStore;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.LongStream;

/** Keys that are a prefix and a number, which is padded so that they list in order. */
final class NumberedKeys {
    private static final int DIGITS = 12;
    private static final Pattern NUMBER = Pattern.compile("\\d{" + DIGITS + "}");

    private NumberedKeys() {}

    static String key(String prefix, long number) {
        String digits = Long.toString(number);
        return prefix + "0".repeat(DIGITS - digits.length()) + digits;
    }

    static LongStream all(ObjectStore store, String prefix) {
        return among(store.list(prefix, "").stream().map(ObjectStore.Item::key).toList(), prefix);
    }

    /** The keys must all start with the prefix. */
    static LongStream among(List<String> keys, String prefix) {
        return keys.stream()
                .map(key -> key.substring(prefix.length()))
                .filter(NUMBER.asMatchPredicate())
                .mapToLong(Long::parseLong);
    }

    /** Zero if there is none. */
    static long last(ObjectStore store, String prefix) {
        return all(store, prefix).max().orElse(0);
    }
}
