package dev.sheaf.segment.search;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;

/** The best candidates so far, over any number of segments. Its bound lets later segments skip exact comparisons. */
public final class TopK {
    /** A row of the segment that the caller numbered {@code source}. */
    public record Candidate(double gap, int source, int row) {}

    private final int wanted;
    private final Comparator<Candidate> order;
    private final PriorityQueue<Candidate> worstFirst;
    private double bound;

    public TopK(int wanted, Comparator<Candidate> tieBreak) {
        this(wanted, tieBreak, Double.POSITIVE_INFINITY);
    }

    /** For when enough candidates are known to lie within a bound. */
    public TopK(int wanted, Comparator<Candidate> tieBreak, double bound) {
        this.wanted = wanted;
        this.bound = bound;
        order = (first, second) ->
                first.gap == second.gap ? tieBreak.compare(first, second) : Double.compare(first.gap, second.gap);
        worstFirst = new PriorityQueue<>((first, second) -> order.compare(second, first));
    }

    public int wanted() {
        return wanted;
    }

    /** No candidate with a larger gap can get in. */
    double bound() {
        return bound;
    }

    /** Returns whether the candidate got in. */
    boolean offer(double gap, int source, int row) {
        if (gap > bound) {
            return false;
        }
        var candidate = new Candidate(gap, source, row);
        if (worstFirst.size() == wanted) {
            if (order.compare(candidate, worstFirst.element()) > 0) {
                return false;
            }
            worstFirst.remove();
        }
        worstFirst.add(candidate);
        if (worstFirst.size() == wanted) {
            bound = worstFirst.element().gap;
        }
        return true;
    }

    /** An empty one for another thread, with the bound so far. Until all have been joined, this one is used for nothing else. */
    synchronized TopK fork() {
        return new TopK(wanted, order, bound);
    }

    synchronized void join(TopK fork) {
        fork.worstFirst.forEach(each -> offer(each.gap, each.source, each.row));
    }

    public List<Candidate> nearestFirst() {
        var candidates = new ArrayList<>(worstFirst);
        candidates.sort(order);
        return candidates;
    }
}
