package dev.sheaf.index.recall;

import dev.sheaf.index.MeasuredRecall;
import dev.sheaf.index.Query;
import java.util.Arrays;
import java.util.PrimitiveIterator;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;

/** One kind of one index's queries: which of them to check, what the checks found, and the effort that follows. */
final class Steering {
    /** How much a served query is worth checking. */
    enum Need {
        NONE,
        ROUTINE,
        URGENT
    }

    /** Every query is offered until the curve is known, but no more than these: they may all be repeats. */
    private static final int MOST_URGENT = 4 * EffortCurve.WINDOW;

    private static final int ROUTINE_ONE_IN = 7;
    private static final int REMEMBERED_QUERIES = 1_024;

    private final QueryKind kind;
    private final EffortCurve curve = new EffortCurve();
    private final DriftDetector drift = new DriftDetector();

    /** Hashes of checked vectors, in memory only. A query that is repeated is no new evidence. */
    private final int[] checked = new int[REMEMBERED_QUERIES];

    private volatile double effort = 1;
    private long checks;
    private long servedSinceDrift;
    private volatile int drifts;

    Steering(QueryKind kind) {
        this.kind = kind;
    }

    double effort() {
        return effort;
    }

    /** A query that was served before the last drift says nothing about those that come now. */
    int drifts() {
        return drifts;
    }

    /** Takes note of a query whose hits lay about so far away. */
    synchronized Need served(double distance) {
        if (drift.observe(distance)) {
            curve.moments().forEach(moments -> moments.fadeTo(EffortCurve.FEWEST / 2.0));
            servedSinceDrift = 0;
            drifts = drifts + 1;
        }
        servedSinceDrift++;
        if (isLearning() && servedSinceDrift <= MOST_URGENT) {
            return Need.URGENT;
        }
        return servedSinceDrift % ROUTINE_ONE_IN == 0 ? Need.ROUTINE : Need.NONE;
    }

    synchronized boolean isLearning() {
        return curve.weight() < EffortCurve.WINDOW;
    }

    /** Returns false for a vector that was checked a short while ago. */
    synchronized boolean takeIfNew(float[] vector) {
        int hash = Arrays.hashCode(vector) * 0x9E3779B9 + drifts;
        int slot = (hash >>> 16) % REMEMBERED_QUERIES;
        boolean isNew = checked[slot] != hash;
        checked[slot] = hash;
        return isNew;
    }

    synchronized void record(Query query, double[] recallAtEachEffort) {
        curve.add(query.topK(), query.targetRecall(), recallAtEachEffort);
        checks++;
        effort = curve.nextEffort(effort);
    }

    synchronized long checks() {
        return checks;
    }

    /** Only once there has been a check. */
    synchronized MeasuredRecall measured() {
        return new MeasuredRecall(
                (int) Math.round(curve.topK()),
                curve.target(),
                kind.filtered(),
                checks,
                curve.recallAt(effort),
                effort);
    }

    /** All that is kept across a restart: counts, means and variances. */
    synchronized double[] numbers() {
        return DoubleStream.concat(
                        DoubleStream.of(effort, (double) checks), moments().flatMapToDouble(Moments::numbers))
                .toArray();
    }

    /** Ignores numbers that {@link #numbers} cannot have given. */
    synchronized void restore(double[] numbers) {
        if (numbers.length == numbers().length && Arrays.stream(numbers).allMatch(Double::isFinite)) {
            PrimitiveIterator.OfDouble next = Arrays.stream(numbers).iterator();
            effort = Math.clamp(next.nextDouble(), 1, EffortCurve.EFFORTS.getLast());
            checks = (long) next.nextDouble();
            moments().forEachOrdered(moments -> moments.restore(next));
        }
    }

    private Stream<Moments> moments() {
        return Stream.concat(curve.moments(), Stream.of(drift.usual()));
    }
}
