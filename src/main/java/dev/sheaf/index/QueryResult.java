package dev.sheaf.index;

import dev.sheaf.filter.Metadata;
import java.util.List;

/**
 * The hits, nearest first with ties in key order, and the work that found them.
 *
 * @param graphWalks segments searched through their graph
 * @param scans segments and logged batches searched by scanning
 */
public record QueryResult(List<Hit> hits, int graphWalks, int scans) {
    /** One hit. The distance is finite; the metadata is empty unless the query asked for it. */
    public record Hit(String key, double distance, Metadata metadata) {}
}
