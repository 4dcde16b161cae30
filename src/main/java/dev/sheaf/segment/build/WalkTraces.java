package dev.sheaf.segment.build;

import dev.sheaf.segment.graph.RecallCurve;
import dev.sheaf.segment.graph.StoppingRule;
import java.util.List;
import java.util.function.ToDoubleFunction;

/** What widening walks had found at each width, for one depth. Any rule for ending them can be tried on that. */
final class WalkTraces {
    /** The curve keeps the mean less this many standard errors, so that sampling luck seldom makes it promise too much. */
    private static final double STANDARD_ERRORS = 3;

    private static final float LARGEST_SLACK = 4;
    private static final int BISECTIONS = 12;

    /** A rule whose beams are this much wider than the plain one, on average, costs more than it saves. */
    private static final double MOST_MEAN_WIDTH = 1.2;

    /** One walk. At each width, its recall, and the logarithm of the last gap over the gap at the depth. */
    @SuppressWarnings("ArrayRecordComponent") // Filled in place.
    record Trace(float[] recalls, float[] slacks) {}

    private final int depth;
    private final int[] widths;
    private final List<Trace> traces;

    WalkTraces(int depth, int[] widths, List<Trace> traces) {
        this.depth = depth;
        this.widths = widths;
        this.traces = traces;
    }

    float recall(int point) {
        return cautiousMean(trace -> trace.recalls[point]);
    }

    /** The least slack with which a {@link StoppingRule} finds as much as a plain beam, or NaN if it is no gain. */
    float slack(int point) {
        int width = widths[point];
        if (width < depth || width == RecallCurve.NARROWEST) {
            return 0;
        }
        double first = position(StoppingRule.shortest(depth, width));
        double longest = Math.min(StoppingRule.MOST_GROWTH * width, StoppingRule.SHARE_OF_SCAN * widths[lastPoint()]);
        double last = position(Math.max(width, longest));
        float wanted = recall(point);
        float tooLittle = 0;
        float enough = LARGEST_SLACK;
        for (int i = 0; i < BISECTIONS; i++) {
            float tried = (tooLittle + enough) / 2;
            if (cautiousMean(trace -> at(trace.recalls, end(trace, first, last, tried))) >= wanted) {
                enough = tried;
            } else {
                tooLittle = tried;
            }
        }
        double allWidths = 0;
        for (Trace trace : traces) {
            allWidths += widths[(int) Math.round(end(trace, first, last, enough))];
        }
        return enough < LARGEST_SLACK && allWidths <= MOST_MEAN_WIDTH * width * traces.size() ? enough : Float.NaN;
    }

    /** Where among the points a rule would have ended the walk. */
    private static double end(Trace trace, double first, double last, float slack) {
        float[] slacks = trace.slacks;
        for (int point = (int) Math.ceil(first); point < last + 1 && point < slacks.length; point++) {
            if (slacks[point] >= slack) {
                boolean crossed = point > 0 && slacks[point - 1] < slack;
                double back = crossed ? (slacks[point] - slack) / (slacks[point] - slacks[point - 1]) : 1;
                return Math.clamp(point - back, first, last);
            }
        }
        return last;
    }

    private double position(double width) {
        for (int point = 1; point < widths.length; point++) {
            if (widths[point] >= width) {
                return point - (widths[point] - width) / (widths[point] - widths[point - 1]);
            }
        }
        return lastPoint();
    }

    private int lastPoint() {
        return widths.length - 1;
    }

    private static double at(float[] values, double position) {
        int below = (int) position;
        return below == position
                ? values[below]
                : values[below] + (position - below) * (values[below + 1] - values[below]);
    }

    private float cautiousMean(ToDoubleFunction<Trace> recall) {
        double sum = 0;
        double squares = 0;
        for (Trace trace : traces) {
            double value = recall.applyAsDouble(trace);
            sum += value;
            squares += value * value;
        }
        double mean = sum / traces.size();
        double variance = Math.max(0, squares / traces.size() - mean * mean);
        return (float) (mean - STANDARD_ERRORS * Math.sqrt(variance / traces.size()));
    }
}
