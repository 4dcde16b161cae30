package dev.sheaf.cluster;

import dev.sheaf.index.read.SearchableKeys;
import dev.sheaf.index.snapshot.SnapshotView;
import java.util.Map;
import java.util.stream.Stream;

/**
 * An index at one moment, and who searches what of it.
 *
 * @param tag differs whenever any of the rest does
 * @param home the logs and small segments, which the node that runs a read searches itself
 * @param shares the other segments, by node
 */
record Layout(long tag, SnapshotView home, Map<String, SnapshotView> shares, SearchableKeys textKeys) {
    /** What that node searches when it runs a read. */
    SnapshotView localTo(String node) {
        SnapshotView share = shares.get(node);
        return share == null
                ? home
                : new SnapshotView(
                        home.journal(),
                        Stream.concat(share.files().stream(), home.files().stream())
                                .toList());
    }
}
