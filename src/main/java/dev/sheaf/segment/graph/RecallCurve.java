package dev.sheaf.segment.graph;

import dev.sheaf.segment.layout.Section;
import dev.sheaf.segment.layout.SectionWriter;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;

/** What recall one graph gave at each beam width, for the 1, 10 and 100 nearest. */
public final class RecallCurve {
    public static final List<Integer> DEPTHS = List.of(1, 10, 100);

    /** No walk is narrower. The build makes sure that this width finds each vector by its own value. */
    public static final int NARROWEST = 16;

    /** What {@link #beam} answers when no measured width reaches the recall. */
    static final int UNREACHABLE = Integer.MAX_VALUE;

    private final int[] widths;
    private final float[][] recalls;

    /** For each depth, the recall at each width. */
    public RecallCurve(int[] widths, float[][] recalls) {
        this.widths = widths;
        this.recalls = recalls;
    }

    /** Each measured point is stored as its width and then a float32 recall for each depth. */
    public static RecallCurve read(Section section) {
        int perPoint = 1 + DEPTHS.size();
        int[] widths = new int[(int) section.count() / perPoint];
        float[][] recalls = new float[DEPTHS.size()][widths.length];
        for (int point = 0; point < widths.length; point++) {
            widths[point] = section.getInt((long) point * perPoint);
            for (int depth = 0; depth < DEPTHS.size(); depth++) {
                recalls[depth][point] = Float.intBitsToFloat(section.getInt((long) point * perPoint + 1 + depth));
            }
        }
        return new RecallCurve(widths, recalls);
    }

    public void writeTo(SectionWriter out) {
        for (int point = 0; point < widths.length; point++) {
            out.putInt(widths[point]);
            for (float[] atDepth : recalls) {
                out.putFloat(atDepth[point]);
            }
        }
    }

    /** The widths to measure: each an eighth more than the last. */
    public static int[] widthsUpTo(int widest) {
        return IntStream.iterate(NARROWEST, width -> width <= widest, width -> width + width / 8)
                .toArray();
    }

    /** The narrowest beam for this recall of the {@code topK} nearest. */
    public int beam(int topK, double recall) {
        int above = Collections.binarySearch(DEPTHS, topK);
        double width;
        if (above >= 0) {
            width = width(above, recall);
        } else if (topK > DEPTHS.getLast()) {
            width = width(DEPTHS.size() - 1, recall) * topK / DEPTHS.getLast();
        } else {
            // The width grows with topK about as a power, so interpolate between logarithms.
            above = -above - 1;
            double share = Math.log((double) topK / DEPTHS.get(above - 1))
                    / Math.log((double) DEPTHS.get(above) / DEPTHS.get(above - 1));
            width = Math.pow(width(above - 1, recall), 1 - share) * Math.pow(width(above, recall), share);
        }
        return width < UNREACHABLE ? Math.max(Math.max(NARROWEST, topK), (int) Math.ceil(width)) : UNREACHABLE;
    }

    /**
     * The same when only a share of the rows match. If they are spread evenly, their nearest lie among the nearest
     * {@code topK / share} of all, and so deep a search needs less width for each hit than a shallow one.
     */
    public Beam beam(int topK, double recall, double share) {
        int width = beam(topK, recall);
        int depth = beam((int) Math.ceil(topK / share), recall);
        if (depth == UNREACHABLE) {
            return Beam.of(width);
        }
        return new Beam(width, Math.clamp((int) Math.ceil(depth * share), Math.max(NARROWEST, topK), width), depth);
    }

    private double width(int depth, double recall) {
        float[] curve = recalls[depth];
        for (int point = 0; point < widths.length; point++) {
            if (curve[point] >= recall) {
                if (point == 0 || widths[point - 1] < DEPTHS.get(depth)) {
                    return widths[point];
                }
                double share = (recall - curve[point - 1]) / (curve[point] - curve[point - 1]);
                return widths[point - 1] + share * (widths[point] - widths[point - 1]);
            }
        }
        return Double.POSITIVE_INFINITY;
    }
}
