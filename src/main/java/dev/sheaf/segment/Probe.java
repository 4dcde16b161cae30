package dev.sheaf.segment;

import dev.sheaf.storage.Memory;
import dev.sheaf.vector.Estimator;
import dev.sheaf.vector.Target;
import java.util.BitSet;
import java.util.function.IntToLongFunction;

/** One query against one segment's codes, with its full vectors at hand for when codes cannot decide. */
final class Probe {
    /** A scan rules a row out only when its estimate is this many standard deviations too far. */
    private static final float SCAN_DEVIATIONS = 5;

    /** Covers the float rounding of an estimate. */
    private static final float ROUNDING = 1.00001f;

    private static final int CACHE_LINE = 64;
    private static final int SCAN_STEP = 32;

    private final Target target;
    private final Codes codes;
    private final Section nibbles;
    private final Section factors;
    private final Estimator estimator;
    private final IntToLongFunction vectorAddress;

    /** Keeps the compiler from dropping the reads that only serve to fetch memory early. */
    @SuppressWarnings("UnusedVariable")
    private int fetched;

    Probe(Target target, Codes codes, IntToLongFunction vectorAddress) {
        this.target = target;
        this.codes = codes;
        this.vectorAddress = vectorAddress;
        nibbles = codes.nibbles();
        factors = codes.factors();
        estimator = codes.quantizer().estimator(target);
    }

    /** A gap, never negative, that is good enough to steer a walk: the exact one where the estimate is too coarse. */
    float steeringGap(int row) {
        long factor = factors.address(row);
        float length = Memory.getFloat(factor);
        float estimate = estimator.estimate(nibbles.address(row), length, Memory.getFloat(factor + Float.BYTES));
        return estimator.isCoarse(estimate, length) ? codes.quantizer().inUnits(exactGap(row)) : estimate;
    }

    double exactGap(int row) {
        return target.gap(vectorAddress.applyAsLong(row));
    }

    /** Reads a word of each cache line of these codes, so that their misses overlap instead of following each other. */
    void fetch(int[] rows, int count) {
        int codeBytes = nibbles.stride();
        int sum = 0;
        for (int i = 0; i < count; i++) {
            long code = nibbles.address(rows[i]);
            sum += Memory.getInt(factors.address(rows[i])) + Memory.getInt(code);
            for (int offset = CACHE_LINE; offset < codeBytes; offset += CACHE_LINE) {
                sum += Memory.getInt(code + offset);
            }
        }
        fetched += sum;
    }

    /** Whether a row with this estimate could be within the bound, allowing so many standard deviations. */
    boolean couldBeWithin(double bound, int row, float estimate, float deviations) {
        float limit = codes.quantizer().inUnits(bound);
        return estimate - codes.length(row) * deviations * estimator.errorWithin(limit) <= limit * ROUNDING;
    }

    /** Offers every row in the set that its code does not rule out. */
    void scan(BitSet rows, int source, Nearest nearest) {
        int[] step = new int[SCAN_STEP];
        for (int next = rows.nextSetBit(0); next >= 0; ) {
            int count = 0;
            for (; count < SCAN_STEP && next >= 0; next = rows.nextSetBit(next + 1)) {
                step[count++] = next;
            }
            // The processor fetches neighbouring rows early by itself.
            if (step[count - 1] - step[0] >= 2 * SCAN_STEP) {
                fetch(step, count);
            }
            scanStep(step, count, source, nearest);
        }
    }

    private void scanStep(int[] rows, int count, int source, Nearest nearest) {
        float limit = codes.quantizer().inUnits(nearest.bound());
        float slack = SCAN_DEVIATIONS * estimator.errorWithin(limit);
        for (int i = 0; i < count; i++) {
            int row = rows[i];
            long factor = factors.address(row);
            float length = Memory.getFloat(factor);
            float estimate = estimator.estimate(nibbles.address(row), length, Memory.getFloat(factor + Float.BYTES));
            if (estimate - length * slack <= limit * ROUNDING) {
                nearest.offer(exactGap(row), source, row);
            }
        }
    }
}
