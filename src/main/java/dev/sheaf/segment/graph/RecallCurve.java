package dev.sheaf.segment.graph;

import dev.sheaf.segment.layout.Section;
import dev.sheaf.segment.layout.SectionWriter;
import java.util.List;
import java.util.function.DoubleSupplier;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * What recall one graph gave at each beam width, for the 1, 10 and 100 nearest, and the <em>slack</em> that gave the
 * same: the logarithm of a {@link StoppingRule}'s ratio.
 */
public final class RecallCurve {
    public static final List<Integer> DEPTHS = List.of(1, 10, 100);

    /** No walk is narrower. The build makes sure that this width finds each vector by its own value. */
    public static final int NARROWEST = 16;

    /** What {@link #width} answers when no measured width reaches the recall. */
    public static final int UNREACHABLE = Integer.MAX_VALUE;

    private static final int INTS_PER_POINT = 1 + DEPTHS.size();

    private final int[] widths;
    private final float[][] recalls;
    private final float @Nullable [][] slacks;
    private volatile double gapGrowth = Double.NaN;

    /** For each depth, the recall and the slack at each width. A slack is NaN where the plain beam did better. */
    public RecallCurve(int[] widths, float[][] recalls, float @Nullable [][] slacks) {
        this.widths = widths;
        this.recalls = recalls;
        this.slacks = slacks;
    }

    /**
     * Each measured point is stored as its width and then a float32 recall for each depth. Unless the graph was built in
     * format 1, the points then come again, as the negated width and a slack for each depth.
     */
    public static RecallCurve read(Section section) {
        int stored = (int) section.count() / INTS_PER_POINT;
        int[] widths = IntStream.range(0, stored)
                .map(point -> section.getInt((long) point * INTS_PER_POINT))
                .takeWhile(width -> width > 0)
                .toArray();
        int points = widths.length;
        return new RecallCurve(
                widths, read(section, 0, points), stored == 2 * points ? read(section, points, points) : null);
    }

    private static float[][] read(Section section, long first, int points) {
        float[][] values = new float[DEPTHS.size()][points];
        for (int point = 0; point < points; point++) {
            for (int depth = 0; depth < values.length; depth++) {
                values[depth][point] =
                        Float.intBitsToFloat(section.getInt((first + point) * INTS_PER_POINT + 1 + depth));
            }
        }
        return values;
    }

    public void writeTo(SectionWriter out) {
        write(out, 1, recalls);
        if (slacks != null) {
            write(out, -1, slacks);
        }
    }

    private void write(SectionWriter out, int sign, float[][] values) {
        for (int point = 0; point < widths.length; point++) {
            out.putInt(sign * widths[point]);
            for (float[] atDepth : values) {
                out.putFloat(atDepth[point]);
            }
        }
    }

    /** The widths to measure: each an eighth more than the last. */
    public static int[] widthsUpTo(int widest) {
        return IntStream.iterate(NARROWEST, width -> width <= widest, width -> width + width / 8)
                .toArray();
    }

    /** The narrowest plain beam for this recall of the {@code topK} nearest. */
    public int width(int topK, double recall) {
        // The width grows with topK about as a power, so interpolate between logarithms.
        double width =
                Math.exp(betweenDepths(topK, depth -> Math.log(atRecall(depth, recall, point -> widths[point]))));
        width *= Math.max(1, (double) topK / DEPTHS.getLast());
        return width < UNREACHABLE ? Math.max(Math.max(NARROWEST, topK), (int) Math.ceil(width - 1e-6)) : UNREACHABLE;
    }

    public boolean hasSlacks() {
        return slacks != null;
    }

    /** The slack for this recall of the {@code topK} nearest, or NaN if none is known to reach it. */
    public double slack(int topK, double recall) {
        float[][] known = slacks;
        return known == null
                ? Double.NaN
                : betweenDepths(topK, depth -> atRecall(depth, recall, point -> known[depth][point]));
    }

    /** What stands in for slacks where there are none. It is measured once, and always comes out the same. */
    public double gapGrowth(DoubleSupplier measure) {
        double known = gapGrowth;
        if (Double.isNaN(known)) {
            known = measure.getAsDouble();
            gapGrowth = known;
        }
        return known;
    }

    private static double betweenDepths(int topK, IntToDoubleFunction atDepth) {
        int above = 0;
        while (above < DEPTHS.size() - 1 && DEPTHS.get(above) < topK) {
            above++;
        }
        if (DEPTHS.get(above) <= topK) {
            return atDepth.applyAsDouble(above);
        }
        double below = DEPTHS.get(above - 1);
        double share = Math.log(topK / below) / Math.log(DEPTHS.get(above) / below);
        return (1 - share) * atDepth.applyAsDouble(above - 1) + share * atDepth.applyAsDouble(above);
    }

    /** A value where the curve first reaches the recall, or NaN if it never does. */
    private double atRecall(int depth, double recall, IntToDoubleFunction atPoint) {
        float[] curve = recalls[depth];
        for (int point = 0; point < widths.length; point++) {
            if (curve[point] >= recall) {
                if (point == 0 || widths[point - 1] < DEPTHS.get(depth)) {
                    return atPoint.applyAsDouble(point);
                }
                double share = (recall - curve[point - 1]) / (curve[point] - curve[point - 1]);
                return (1 - share) * atPoint.applyAsDouble(point - 1) + share * atPoint.applyAsDouble(point);
            }
        }
        return Double.NaN;
    }
}
