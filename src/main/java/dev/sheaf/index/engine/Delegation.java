package dev.sheaf.index.engine;

import dev.sheaf.index.commit.FileName;
import dev.sheaf.index.commit.SegmentInfo;
import dev.sheaf.index.plan.Job;
import dev.sheaf.index.write.BuildOrder;
import java.util.List;
import java.util.Optional;

/** How an index's writer shares its segments and its builds with other nodes. No method may block but {@link Builder#build}. */
public interface Delegation {
    /** For a single server. */
    Delegation NONE = new Delegation() {};

    /** One node's turn to build a segment. Close it once the segment is committed, or given up. */
    interface Builder extends AutoCloseable {
        Builder HERE = new Builder() {};

        default boolean isRemote() {
            return false;
        }

        /** Returns once the other node has stored the segment. */
        default void build(BuildOrder order) {
            throw new IllegalStateException("This node runs its own builds");
        }

        /** Says that the build could not begin, or did not succeed. */
        default void failed() {}

        @Override
        default void close() {}
    }

    /** The size that keeps an index of these segments in enough of them to go round. */
    default long segmentBytes(List<SegmentInfo> segments) {
        return Long.MAX_VALUE;
    }

    /** Whether such an index's builds run on all nodes at once. */
    default boolean isSpread(List<SegmentInfo> segments) {
        return false;
    }

    /** For an index that is spread. Empty if the job should wait, and {@link Builder#HERE} if it should run as on a single server. */
    default Optional<Builder> builderFor(Job job) {
        return Optional.of(Builder.HERE);
    }

    /** Whether the segment belongs in this node's cache. */
    default boolean isSearchedHere(FileName segment) {
        return true;
    }
}
