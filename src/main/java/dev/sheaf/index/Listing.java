package dev.sheaf.index;

import dev.sheaf.filter.Filter;
import dev.sheaf.segment.Projection;

/**
 * A request for one page of vectors in key order.
 *
 * @param after the last key of the previous page, or "" for the first page
 * @param sliceCount into how many slices to split the keys by hash, so that clients can list in parallel; 1 for all
 * @param slice which of them to list, from 0
 */
public record Listing(String after, int maxResults, Filter filter, int sliceCount, int slice, Projection projection) {}
