package dev.sheaf.segment;

import java.util.Arrays;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;

/**
 * A best-first search of one graph. Each thread reuses one, so a result holds until that thread starts another.
 *
 * <p>The beam is one sorted array. Nodes that a filter refuses stay in it, since the way to a match leads through
 * them, but only accepted nodes count towards its capacity.
 */
final class Walk {
    private static final ThreadLocal<Walk> PER_THREAD = ThreadLocal.withInitial(Walk::new);

    /** More than one, so that a single wrong turn among clusters is not final. */
    private static final int UPPER_WIDTH = 2;

    // An entry is its gap's float bits, the node, and these two flags: gaps are not negative, so entries sort by gap.
    private static final long EXPANDED = 1;
    private static final long REFUSED = 2;
    private static final int FLAG_BITS = 2;

    private final int[] fresh = new int[Graph.DEGREE];
    private long[] seen = new long[0];
    private int[] seenNodes = new int[1024];
    private int seenCount;
    private long[] beam = new long[256];
    private int size;
    private int accepted;
    private int capacity;
    private int firstUnexpanded;

    private Walk() {}

    /** Descends the upper levels, leaving the walk ready to {@link #expand} on the graph itself. */
    static Walk start(Graph graph, Probe probe, int capacity, @Nullable IntPredicate accepts) {
        Walk walk = PER_THREAD.get();
        walk.reset(graph.nodeCount(), capacity);
        walk.fresh[0] = graph.entry();
        walk.markSeen(graph.entry());
        walk.remember(1);
        walk.insert(probe.steeringGap(graph.entry()), graph.entry(), accepts);
        for (int level = graph.topLevel(); level > 0; level--) {
            while (walk.firstUnexpanded < Math.min(UPPER_WIDTH, walk.size)) {
                walk.expandNext(graph, level, probe, accepts);
            }
            for (int i = 0; i < walk.size; i++) {
                walk.beam[i] &= ~EXPANDED;
            }
            walk.firstUnexpanded = 0;
        }
        return walk;
    }

    /**
     * Expands until the best {@code width} entries, or all if there are fewer, have been. A wider call goes on from
     * there, and ends exactly as a search of that width would have.
     */
    void expand(Graph graph, Probe probe, int width) {
        while (firstUnexpanded < Math.min(width, size)) {
            expandNext(graph, 0, probe, null);
        }
    }

    /** Expands the whole beam. Gives up, returning false, when that would take more than so many expansions. */
    boolean finish(Graph graph, Probe probe, @Nullable IntPredicate accepts, int mostExpansions) {
        for (int expansions = 0; firstUnexpanded < size; expansions++) {
            if (expansions > mostExpansions || size > mostExpansions) {
                return false;
            }
            expandNext(graph, 0, probe, accepts);
        }
        return true;
    }

    /** Expands until the node has been seen, or the beam is spent. */
    boolean reach(Graph graph, Probe probe, int node) {
        while (firstUnexpanded < size && (seen[node >>> 6] & (1L << node)) == 0) {
            expandNext(graph, 0, probe, null);
        }
        return (seen[node >>> 6] & (1L << node)) != 0;
    }

    int size() {
        return size;
    }

    int acceptedCount() {
        return accepted;
    }

    int node(int position) {
        return (int) beam[position] >>> FLAG_BITS;
    }

    float gap(int position) {
        return Float.intBitsToFloat((int) (beam[position] >>> Integer.SIZE));
    }

    boolean isAccepted(int position) {
        return (beam[position] & REFUSED) == 0;
    }

    private void reset(int nodeCount, int capacity) {
        if (seen.length <= nodeCount >>> 6) {
            seen = new long[(nodeCount >>> 6) + 1];
        } else {
            for (int i = 0; i < seenCount; i++) {
                seen[seenNodes[i] >>> 6] = 0;
            }
        }
        seenCount = 0;
        size = 0;
        accepted = 0;
        firstUnexpanded = 0;
        this.capacity = capacity;
    }

    private void expandNext(Graph graph, int level, Probe probe, @Nullable IntPredicate accepts) {
        long list = graph.list(level, node(firstUnexpanded));
        beam[firstUnexpanded] |= EXPANDED;
        int count = 0;
        for (int slot = 0; slot < Graph.DEGREE; slot++) {
            int neighbour = Graph.neighbour(list, slot);
            if (neighbour == Graph.NONE) {
                break;
            }
            fresh[count] = neighbour;
            count += markSeen(neighbour);
        }
        remember(count);
        probe.fetch(fresh, count);
        for (int i = 0; i < count; i++) {
            float gap = probe.steeringGap(fresh[i]);
            if (accepted < capacity || gap < gap(size - 1)) {
                insert(gap, fresh[i], accepts);
            }
        }
        while (firstUnexpanded < size && (beam[firstUnexpanded] & EXPANDED) != 0) {
            firstUnexpanded++;
        }
    }

    /** Returns 1 for a node not seen before, and 0 otherwise, with no branch to mispredict. */
    private int markSeen(int node) {
        long word = seen[node >>> 6];
        seen[node >>> 6] = word | (1L << node);
        return (int) (~word >>> node) & 1;
    }

    /** Notes the fresh nodes, so that the next walk clears only the bits that this one set. */
    private void remember(int count) {
        if (seenCount + count > seenNodes.length) {
            seenNodes = Arrays.copyOf(seenNodes, 2 * seenNodes.length);
        }
        System.arraycopy(fresh, 0, seenNodes, seenCount, count);
        seenCount += count;
    }

    private void insert(float gap, int node, @Nullable IntPredicate accepts) {
        boolean isAccepted = accepts == null || accepts.test(node);
        long entry = ((long) Float.floatToRawIntBits(gap) << Integer.SIZE)
                | ((long) node << FLAG_BITS)
                | (isAccepted ? 0 : REFUSED);
        if (size == beam.length) {
            beam = Arrays.copyOf(beam, 2 * size);
        }
        int position = positionOf(entry);
        System.arraycopy(beam, position, beam, position + 1, size - position);
        beam[position] = entry;
        size++;
        firstUnexpanded = Math.min(firstUnexpanded, position);
        if (isAccepted && ++accepted >= capacity) {
            // A full beam always ends with an accepted node, whose gap is the price of entry.
            if (accepted > capacity) {
                accepted--;
                size--;
            }
            while (!isAccepted(size - 1)) {
                size--;
            }
        }
    }

    /** A binary search by arithmetic, since its branches could not be predicted. */
    private int positionOf(long entry) {
        int low = 0;
        for (int span = size + 1; span > 1; span -= span >>> 1) {
            int half = span >>> 1;
            low += half & (int) ((beam[low + half - 1] - entry) >> 63);
        }
        return low;
    }
}
