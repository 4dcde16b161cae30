package dev.sheaf.cli.formats.fields;

import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Recognises a vector that has a column for each dimension. */
public final class NumberedColumns {
    private static final Pattern NUMBERED = Pattern.compile("(\\D*)(\\d{1,6})");

    private NumberedColumns() {}

    /**
     * Returns the positions of the longest unbroken series such as v0, v1, v2, in the order of its numbers.
     *
     * @param stem what the names must start with, or null for anything
     */
    public static List<Integer> among(List<String> names, @Nullable String stem) {
        Map<String, SortedMap<Integer, Integer>> series = new HashMap<>();
        for (int column = 0; column < names.size(); column++) {
            var name = NUMBERED.matcher(names.get(column));
            if (name.matches() && (stem == null || name.group(1).equalsIgnoreCase(stem))) {
                series.computeIfAbsent(name.group(1).toLowerCase(Locale.ROOT), _ -> new TreeMap<>())
                        .putIfAbsent(Integer.parseInt(name.group(2)), column);
            }
        }
        return series.values().stream()
                .filter(run ->
                        run.size() > 1 && run.firstKey() <= 1 && run.lastKey() - run.firstKey() == run.size() - 1)
                .max(Comparator.comparingInt(Map::size))
                .map(run -> List.copyOf(run.values()))
                .orElse(List.of());
    }
}
