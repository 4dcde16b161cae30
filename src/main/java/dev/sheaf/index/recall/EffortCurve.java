package dev.sheaf.index.recall;

import java.util.List;
import java.util.stream.Stream;

/**
 * The recall of one kind of query at each effort. A check tries one query at all of them, so the right effort is read
 * off the curve, and need not be felt for over many rounds.
 */
final class EffortCurve {
    /** The last is the bound on what any queries can cost the others of their kind. */
    static final List<Double> EFFORTS = List.of(1.0, 1.5, 2.0, 3.0, 5.0, 8.0);

    /** So many checks put the standard error near 0.003. */
    static final int WINDOW = 512;

    /** Fewer checks decide nothing. */
    static final int FEWEST = 32;

    /** From so many checks on, one standard error counts as evidence. A large index gets few checks. */
    private static final double ENOUGH = WINDOW / 4.0;

    /** A new effort is this much more than was needed, and stays until clearly less would do. */
    private static final double HEADROOM = 1.03;

    private static final double HYSTERESIS = 1.15;

    /** A recall this high may come from scans, which say nothing of the walks at a little less effort. */
    private static final double AS_GOOD_AS_A_SCAN = 0.999;

    private final Moments topK = new Moments(WINDOW);
    private final Moments target = new Moments(WINDOW);
    private final List<Moments> recalls =
            EFFORTS.stream().map(_ -> new Moments(WINDOW)).toList();

    void add(int wanted, double targetRecall, double[] recallAtEachEffort) {
        topK.add(wanted);
        target.add(targetRecall);
        for (int i = 0; i < recallAtEachEffort.length; i++) {
            recalls.get(i).add(recallAtEachEffort[i]);
        }
    }

    /** The effort to use from now on. It changes only on clear evidence, so that a repeated query keeps its answer. */
    double nextEffort(double present) {
        if (weight() < FEWEST || (present == 1 && !fallsShort())) {
            return present;
        }
        double needed = neededEffort();
        if (needed == 1) {
            return 1;
        }
        boolean fits = needed <= present && needed * HYSTERESIS > present;
        return fits ? present : Math.min(needed * HEADROOM, EFFORTS.getLast());
    }

    double recallAt(double effort) {
        int above = 1;
        while (above < EFFORTS.size() - 1 && EFFORTS.get(above) < effort) {
            above++;
        }
        double share = (effort - EFFORTS.get(above - 1)) / (EFFORTS.get(above) - EFFORTS.get(above - 1));
        return (1 - share) * recalls.get(above - 1).mean()
                + share * recalls.get(above).mean();
    }

    double weight() {
        return target.weight();
    }

    double topK() {
        return topK.mean();
    }

    double target() {
        return target.mean();
    }

    Stream<Moments> moments() {
        return Stream.concat(Stream.of(topK, target), recalls.stream());
    }

    /** This is asked after each check, so while they are few it takes more standard errors to rule out bad luck. */
    private boolean fallsShort() {
        Moments calibrated = recalls.getFirst();
        double errors = Math.clamp(ENOUGH / weight(), 1, 3);
        return calibrated.mean() + errors * calibrated.standardError() < target();
    }

    /** The least effort whose recall, less half a standard error, reaches the target. */
    private double neededEffort() {
        double before = 0;
        for (int i = 0; i < EFFORTS.size(); i++) {
            double recall = recalls.get(i).mean() - recalls.get(i).standardError() / 2;
            if (recall >= target()) {
                double back = recall >= AS_GOOD_AS_A_SCAN ? 0 : (recall - target()) / (recall - before);
                return i == 0 ? 1 : EFFORTS.get(i) - back * (EFFORTS.get(i) - EFFORTS.get(i - 1));
            }
            before = recall;
        }
        return EFFORTS.getLast();
    }
}
