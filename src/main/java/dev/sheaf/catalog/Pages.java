package dev.sheaf.catalog;

import dev.sheaf.index.Page;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;

/** Pages through buckets or indexes by name. */
final class Pages {
    private Pages() {}

    static <T> Page<T> of(NavigableMap<String, T> byName, String prefix, String after, int max) {
        var tail = after.compareTo(prefix) >= 0 ? byName.tailMap(after, false) : byName.tailMap(prefix, true);
        List<T> items = tail.entrySet().stream()
                .takeWhile(entry -> entry.getKey().startsWith(prefix))
                .limit(max + 1L)
                .map(Map.Entry::getValue)
                .toList();
        return items.size() > max ? new Page<>(items.subList(0, max), true) : new Page<>(items, false);
    }
}
