package dev.sheaf.index.recall;

/** Notices that queries have changed, from how far their hits lie. That costs nothing, where a check costs a scan. */
final class DriftDetector {
    private static final int BLOCK = 256;
    private static final int WINDOW = 8 * BLOCK;
    private static final double STANDARD_ERRORS = 4;

    private final Moments usual = new Moments(WINDOW);
    private final double[] block = new double[BLOCK];
    private int filled;

    /** Returns true when a block of queries has just ended that is unlike those before it. */
    boolean observe(double distance) {
        block[filled++] = Math.log(Math.max(distance, Double.MIN_NORMAL));
        if (filled < BLOCK) {
            return false;
        }
        filled = 0;
        var recent = new Moments(BLOCK);
        for (double value : block) {
            recent.add(value);
        }
        double error = Math.hypot(recent.standardError(), usual.standardError());
        boolean drifted = usual.weight() > 0 && Math.abs(recent.mean() - usual.mean()) > STANDARD_ERRORS * error + 1e-6;
        if (drifted) {
            usual.fadeTo(0);
        }
        for (double value : block) {
            usual.add(value);
        }
        return drifted;
    }

    Moments usual() {
        return usual;
    }
}
