package dev.sheaf.index;

import java.util.List;

/** One page of a listing in name order. When {@code more} is set, the next page has at least one item. */
public record Page<T>(List<T> items, boolean more) {}
