package dev.sheaf.index;

import dev.sheaf.filter.Filter;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The vectors that meet all of three conditions.
 *
 * @param keys null for any key
 * @param prefix what a key must start with, perhaps ""
 */
public record Selection(@Nullable List<String> keys, String prefix, Filter filter) {
    public static Selection ofKeys(List<String> keys) {
        return new Selection(keys, "", Filter.EVERYTHING);
    }

    public static Selection of(String prefix, Filter filter) {
        return new Selection(null, prefix, filter);
    }
}
