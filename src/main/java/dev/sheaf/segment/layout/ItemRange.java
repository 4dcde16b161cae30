package dev.sheaf.segment.layout;

import java.util.Arrays;
import java.util.List;

/** The items of a section from one index up to another. */
public record ItemRange(long from, long to) {
    public static List<ItemRange> ofEach(int[] indexes) {
        return Arrays.stream(indexes)
                .mapToObj(index -> new ItemRange(index, index + 1L))
                .toList();
    }
}
