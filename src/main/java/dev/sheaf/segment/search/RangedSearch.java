package dev.sheaf.segment.search;

import dev.sheaf.storage.objects.Parallel;
import java.util.List;
import java.util.function.Consumer;

/**
 * One query over the segments that are read by ranges. A walk would pay a round trip for each hop, so it scans instead,
 * in all segments at once: it fetches the sketches, and then the full vectors of the rows that they leave in doubt.
 *
 * <p>A row is passed over only if its estimate is so many standard deviations beyond the true k-th distance that a true
 * neighbour's would be less often than the target allows. That distance is first guessed, and then known.
 */
public final class RangedSearch {
    /** The best estimates are so partly by luck. Adding this many deviations to them guesses the k-th distance. */
    private static final float GUESS_DEVIATIONS = 0.5f;

    /** With more rows in doubt than this beyond those wanted, a round trip for their codes saves requests. */
    private static final int MOST_WITHOUT_CODES = 1_500;

    private final List<RangedSegment> segments;
    private final TopK nearest;
    private final float deviations;

    public RangedSearch(List<RangedSegment> segments, double recall, TopK nearest) {
        this.segments = segments;
        this.nearest = nearest;
        // Tukey's approximation of the normal distribution's quantile.
        deviations = (float) Math.max(1, 4.91 * (Math.pow(recall, 0.14) - Math.pow(1 - recall, 0.14)));
    }

    /** Offers every row at full precision. */
    public void exact() {
        segments.forEach(RangedSegment::doubtAll);
        compare(() -> {});
    }

    /** The action is given the likely hits, and runs beside the last round trip, which seldom changes them. */
    public void approximate(Consumer<List<TopK.Candidate>> meanwhile) {
        var likely = new Bound(nearest);
        Parallel.forEach(segments, segment -> segment.offerEstimates(GUESS_DEVIATIONS, likely));
        double guess = likely.get();
        compareWithin(guess, () -> {});
        List<TopK.Candidate> hits = nearest.nearestFirst();
        if (nearest.bound() > guess) {
            compareWithin(nearest.bound(), () -> meanwhile.accept(hits));
        }
    }

    private void compareWithin(double bound, Runnable meanwhile) {
        List<Integer> counts = Parallel.map(segments, segment -> segment.doubtWithin(bound, deviations));
        if (counts.stream().mapToLong(count -> count).sum() > MOST_WITHOUT_CODES + nearest.wanted()) {
            var certain = new Bound(nearest);
            Parallel.forEach(segments, segment -> segment.readCodes(certain));
            segments.forEach(segment -> segment.keepWithin(certain.get()));
        }
        compare(meanwhile);
    }

    private void compare(Runnable meanwhile) {
        Parallel.run(meanwhile, () -> Parallel.forEach(segments, segment -> segment.offerDoubted(nearest)));
    }

    /** The k-th least of the gaps that any thread has offered, or the bound that was known before if that is less. */
    static final class Bound {
        private final TopK least;

        Bound(TopK nearest) {
            least = new TopK(nearest.wanted(), (_, _) -> 0, nearest.bound());
        }

        synchronized double offer(double gap) {
            least.offer(gap, 0, 0);
            return least.bound();
        }

        synchronized double get() {
            return least.bound();
        }
    }
}
