package dev.sheaf.segment.search;

import static dev.sheaf.storage.Memory.CACHE_LINE;

import dev.sheaf.segment.graph.Beam;
import dev.sheaf.segment.graph.Graph;
import dev.sheaf.segment.graph.Landmarks;
import dev.sheaf.segment.graph.StoppingRule;
import dev.sheaf.vector.SketchFilter;
import java.util.Arrays;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;

/**
 * A best-first search of one graph. Each thread reuses one, so a result holds until that thread starts another.
 *
 * <p>The beam is one sorted array. Nodes that a filter refuses stay in it, since the way to a match leads through
 * them. The {@link Beam} says when it is full, and a {@link StoppingRule} may end it sooner.
 */
public final class GraphWalk {
    private static final ThreadLocal<GraphWalk> PER_THREAD = new ThreadLocal<>();

    /** More than one, so that a single wrong turn among clusters is not final. */
    private static final int UPPER_WIDTH = 2;

    /** How many entries are expanded at once. */
    private static final int TOGETHER = QueryScorer.LISTS_PER_GROUP;

    private static final int SHORT_BEAM = 48;

    /** Each cut lowers the ceiling, which spares some of the insertions after it. */
    private static final int BETWEEN_CUTS = 12;

    // An entry is its gap's float bits, the node, and these two flags: gaps are not negative, so entries sort by gap.
    private static final long EXPANDED = 1;
    private static final long REFUSED = 2;
    private static final int FLAG_BITS = 2;

    private final int[] opening = new int[TOGETHER];
    private final long[] lists = new long[TOGETHER];
    private final int[] fresh = new int[QueryScorer.GROUP];
    private final float[] gaps = new float[QueryScorer.GROUP];
    private long[] seen = new long[0];
    private int[] seenNodes = new int[1024];
    private int seenCount;
    private long[] beam = new long[256];
    private int size;
    private int accepted;
    private Beam bounds = Beam.of(0);
    private @Nullable StoppingRule rule;
    private boolean full;

    /** The last gap of the beam when it last met its rule. No farther node can matter after that. */
    private float ceiling;

    private int firstUnexpanded;
    private Graph graph;
    private QueryScorer scorer;
    private @Nullable IntPredicate accepts;
    private int level;

    private GraphWalk(Graph graph, QueryScorer scorer) {
        this.graph = graph;
        this.scorer = scorer;
    }

    public static GraphWalk enter(Graph graph, QueryScorer scorer, int width) {
        return enter(graph, scorer, Beam.of(width), null);
    }

    /** The beam stays as short as the rule allows. */
    static GraphWalk enter(Graph graph, QueryScorer scorer, StoppingRule rule, @Nullable IntPredicate accepts) {
        GraphWalk walk = enter(graph, scorer, rule.most(), accepts);
        walk.rule = rule.most().equals(rule.fewest()) ? null : rule;
        return walk;
    }

    /** Starts at the nearest landmarks, on their level, or else at the entry, on the top level. */
    public static GraphWalk enter(Graph graph, QueryScorer scorer, Beam bounds, @Nullable IntPredicate accepts) {
        GraphWalk walk = PER_THREAD.get();
        if (walk == null) {
            walk = new GraphWalk(graph, scorer);
            PER_THREAD.set(walk);
        }
        walk.reset(graph, scorer, bounds, accepts);
        Landmarks landmarks = graph.landmarks();
        if (landmarks != null && scorer.findNearest(landmarks, walk.fresh, walk.gaps)) {
            walk.startAt(SketchFilter.BLOCK, landmarks.level());
        } else {
            walk.fresh[0] = graph.entry();
            scorer.steeringGaps(walk.fresh, 1, walk.gaps);
            walk.startAt(1, graph.topLevel());
        }
        return walk;
    }

    private void startAt(int count, int firstLevel) {
        level = firstLevel;
        for (int i = 0; i < count; i++) {
            markSeen(fresh[i]);
        }
        remember(count);
        admit(count);
    }

    /** Goes down to a level below or at the present one, searching those above it just enough to find the way. */
    public GraphWalk descendTo(int target) {
        while (level > target) {
            expand(UPPER_WIDTH);
            for (int i = 0; i < size; i++) {
                beam[i] &= ~EXPANDED;
            }
            firstUnexpanded = 0;
            level--;
        }
        return this;
    }

    /**
     * Expands until the best {@code width} entries, or all if there are fewer, have been. A wider call goes on from
     * there, and ends exactly as a search of that width would have.
     */
    public void expand(int width) {
        while (firstUnexpanded < Math.min(width, size)) {
            expandNext(width);
        }
    }

    /** Expands the whole beam. Gives up, returning false, when that would take more than so many expansions. */
    boolean finish(int mostExpansions) {
        for (int expansions = 0; firstUnexpanded < size; expansions += TOGETHER) {
            if (expansions > mostExpansions || size > mostExpansions || isHopeless(mostExpansions)) {
                return false;
            }
            expandNext(size);
        }
        return true;
    }

    /** Whether the beam is half as long as it may get, and at this rate would end with under half the matches that it needs. */
    private boolean isHopeless(int longest) {
        int needed = (rule == null ? bounds : rule.fewest()).fewestMatches();
        return size > longest / 2 && 2L * accepted * longest < (long) needed * size;
    }

    /** Expands until the node has been seen, or the beam is spent. */
    public boolean reach(int node) {
        while (firstUnexpanded < size && (seen[node >>> 6] & (1L << node)) == 0) {
            expandNext(size);
        }
        return (seen[node >>> 6] & (1L << node)) != 0;
    }

    public int size() {
        return size;
    }

    boolean isFull() {
        return full || ceiling < Float.POSITIVE_INFINITY;
    }

    /** The nearest accepted node, or failing that the nearest. */
    int bestLead() {
        for (int position = 0; position < size; position++) {
            if (isAccepted(position)) {
                return node(position);
            }
        }
        return node(0);
    }

    public int node(int position) {
        return (int) beam[position] >>> FLAG_BITS;
    }

    public float gap(int position) {
        return Float.intBitsToFloat((int) (beam[position] >>> Integer.SIZE));
    }

    boolean isAccepted(int position) {
        return (beam[position] & REFUSED) == 0;
    }

    private void reset(Graph graph, QueryScorer scorer, Beam bounds, @Nullable IntPredicate accepts) {
        int nodeCount = graph.nodeCount();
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
        full = false;
        ceiling = Float.POSITIVE_INFINITY;
        rule = null;
        this.bounds = bounds;
        this.graph = graph;
        this.scorer = scorer;
        this.accepts = accepts;
    }

    /** Expands the best few open entries together: their waits for memory overlap, and few comparisons are wasted. */
    private void expandNext(int width) {
        int opened = 0;
        do {
            opening[opened++] = openNext();
        } while (level == 0 && opened < TOGETHER && firstUnexpanded < Math.min(width, size));
        graph.lists(level, opening, opened, lists);
        for (int i = 0; i < opened; i++) {
            scorer.fetch(lists[i]);
            scorer.fetch(lists[i] + CACHE_LINE);
        }
        int count = 0;
        for (int i = 0; i < opened; i++) {
            count = gather(lists[i], count);
        }
        remember(count);
        if (level == 0) {
            fetchNextLists();
        }
        scorer.steeringGaps(fresh, count, gaps);
        admit(keepPromising(count));
    }

    /** The best open entries are likely to be next. Asked for now, their lists arrive together with the codes. */
    private void fetchNextLists() {
        int count = 0;
        for (int position = firstUnexpanded; position < size && count < TOGETHER; position++) {
            opening[count] = node(position);
            count += (int) (~beam[position] & EXPANDED);
        }
        graph.lists(0, opening, count, lists);
        for (int i = 0; i < count; i++) {
            scorer.fetchSoon(lists[i]);
            scorer.fetchSoon(lists[i] + CACHE_LINE);
        }
    }

    /** Moves to the front the fresh nodes that could enter the beam, with no branch to mispredict, and counts them. */
    private int keepPromising(int count) {
        int limit = Float.floatToRawIntBits(full ? Math.min(ceiling, gap(size - 1)) : ceiling);
        int kept = 0;
        for (int i = 0; i < count; i++) {
            float gap = gaps[i];
            gaps[kept] = gap;
            fresh[kept] = fresh[i];
            kept += ~(limit - Float.floatToRawIntBits(gap)) >>> 31;
        }
        return kept;
    }

    private void admit(int count) {
        for (int first = 0; first < count; first += BETWEEN_CUTS) {
            for (int i = first; i < Math.min(count, first + BETWEEN_CUTS); i++) {
                if (gaps[i] <= ceiling && (!full || gaps[i] < gap(size - 1))) {
                    insert(gaps[i], fresh[i]);
                }
            }
            if (rule != null) {
                cutTo(rule);
            }
        }
    }

    /** Marks the best open entry as expanded, and returns its node. */
    private int openNext() {
        int node = node(firstUnexpanded);
        beam[firstUnexpanded] |= EXPANDED;
        skipExpanded();
        return node;
    }

    /** Appends a list's unseen nodes to the fresh ones. */
    private int gather(long list, int gathered) {
        int count = gathered;
        int slots = graph.slots();
        for (int slot = 0; slot < slots; slot++) {
            int neighbour = Graph.neighbour(list, slot);
            if (neighbour == Graph.NONE) {
                break;
            }
            fresh[count] = neighbour;
            count += markSeen(neighbour);
        }
        return count;
    }

    private void skipExpanded() {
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

    private void insert(float gap, int node) {
        boolean isAccepted = accepts == null || accepts.test(node);
        long entry = ((long) Float.floatToRawIntBits(gap) << Integer.SIZE)
                | ((long) node << FLAG_BITS)
                | (isAccepted ? 0 : REFUSED);
        if (size == beam.length) {
            beam = Arrays.copyOf(beam, 2 * size);
        }
        int position = makeRoom(entry | 0xFFFF_FFFFL);
        beam[position] = entry;
        size++;
        firstUnexpanded = Math.min(firstUnexpanded, position);
        accepted += isAccepted ? 1 : 0;
        if (full && accepts == null) {
            accepted = --size;
        } else {
            full = bounds.isFull(size, accepted);
            trim();
        }
    }

    /** Moves back the entries that come after this one. In a short beam, that costs less than finding them first. */
    private int makeRoom(long entry) {
        long[] entries = beam;
        int position = size;
        if (position > SHORT_BEAM) {
            position = positionAfter(entry);
            System.arraycopy(entries, position, entries, position + 1, size - position);
            return position;
        }
        for (; position > 0 && entries[position - 1] > entry; position--) {
            entries[position] = entries[position - 1];
        }
        return position;
    }

    /** Drops the last entries while the beam stays full. The gap of the last one left is the price of entry. */
    private void trim() {
        while (full) {
            int acceptedBeforeLast = isAccepted(size - 1) ? accepted - 1 : accepted;
            if (!bounds.isFull(size - 1, acceptedBeforeLast)) {
                return;
            }
            accepted = acceptedBeforeLast;
            size--;
        }
    }

    /** Drops the last entries while the rule stays met. Nearer nodes that come later can only keep it so. */
    private void cutTo(StoppingRule rule) {
        if (accepted < rule.fewest().fewestMatches()) {
            return;
        }
        float gapOfTopK = gap(positionOfMatch(rule.topK()));
        int length = size;
        int matches = accepted;
        while (length > 0 && rule.isMet(length, matches, gap(length - 1), gapOfTopK)) {
            size = length--;
            accepted = matches;
            ceiling = gap(length);
            matches -= isAccepted(length) ? 1 : 0;
        }
        full = bounds.isFull(size, accepted);
        firstUnexpanded = Math.min(firstUnexpanded, size);
    }

    private int positionOfMatch(int rank) {
        if (accepts == null) {
            return rank - 1;
        }
        int position = 0;
        for (int matches = 0; matches < rank; position++) {
            matches += isAccepted(position) ? 1 : 0;
        }
        return position - 1;
    }

    /**
     * A binary search by arithmetic, since its branches could not be predicted. Equal gaps stay in the order in which
     * they were met, so a walk goes the same way however the nodes are numbered.
     */
    private int positionAfter(long entry) {
        int low = 0;
        for (int span = size + 1; span > 1; span -= span >>> 1) {
            int half = span >>> 1;
            low += half & (int) ((beam[low + half - 1] - entry) >> 63);
        }
        return low;
    }
}
