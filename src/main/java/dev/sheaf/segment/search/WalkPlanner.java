package dev.sheaf.segment.search;

import dev.sheaf.segment.graph.Beam;
import dev.sheaf.segment.graph.RecallCurve;
import dev.sheaf.segment.graph.StoppingRule;
import dev.sheaf.segment.reader.Segment;
import dev.sheaf.vector.Metric;
import org.jspecify.annotations.Nullable;

/** Turns a recall into the rule that ends a walk of one segment, from what was measured of its graph. */
final class WalkPlanner {
    /** A beam that cannot grow this much for the hard queries must not shrink for the easy ones. */
    private static final double LEAST_ROOM = 3;

    /**
     * The calibrated slack takes fewer comparisons than the plain beam. This spends them again, and most go to queries
     * that are unlike the stored vectors, of which no build can know.
     */
    private static final double SLACK_MARGIN = 1.25;

    /** Effort brings some slack even where the calibration needed none. Gaps mostly grow faster, and then it costs nothing. */
    private static final double LEAST_GAP_GROWTH = 0.05;

    /**
     * The larger a graph, the more of its vectors have close relatives, which makes them easier to search for than real
     * queries are. So past this many rows, walks widen by a small power of the size: by half for ten times the rows.
     */
    private static final double ROWS_WITHOUT_MARGIN = 1_000_000;

    private static final double SIZE_MARGIN_POWER = 0.18;

    /** How a walk ends, and after how many expansions it gives way to a scan. */
    record Plan(StoppingRule rule, int mostExpansions) {}

    /** What the curve gives for one depth: the plain beam's width, and the rule's shortest beam and slack. */
    private record Reach(int width, int shortest, double slack) {}

    private final Segment segment;
    private final Metric metric;
    private final double recall;

    WalkPlanner(Segment segment, Metric metric, double recall) {
        this.segment = segment;
        this.metric = metric;
        this.recall = recall;
    }

    /**
     * Null when a scan of the rows promises to cost less.
     *
     * @param effort about how many times as wide the walk must be as the calibration says
     */
    @Nullable
    Plan plan(int topK, RowSelection rows, double effort) {
        return planWith(topK, rows, effort * sizeMargin(segment.rowCount()));
    }

    private static double sizeMargin(int rowCount) {
        return rowCount <= ROWS_WITHOUT_MARGIN ? 1 : Math.pow(rowCount / ROWS_WITHOUT_MARGIN, SIZE_MARGIN_POWER);
    }

    private @Nullable Plan planWith(int topK, RowSelection rows, double effort) {
        Reach near = reach(topK);
        if (near == null) {
            return null;
        }
        // If the matches are spread evenly, their nearest lie among the nearest topK / share of all, and so deep a
        // search needs less width for each hit than a shallow one.
        double share = (double) rows.count() / segment.rowCount();
        Reach deep = share == 1 ? null : reach((int) Math.ceil(topK / share));
        Beam plain = deep == null ? Beam.of(near.width) : Beam.filtered(topK, near.width, deep.width, share);

        int affordable = rows.scanCost();
        // To fill its beam with matches, a walk passes the other rows in between as well.
        double expected = plain.fewestMatches() / share;
        if (expected * effort > affordable) {
            return null;
        }
        double room = Math.max(effort, StoppingRule.SHARE_OF_SCAN * affordable / expected);
        Beam fewest = plain;
        if (room >= LEAST_ROOM * effort) {
            fewest = deep == null ? Beam.of(near.shortest) : Beam.filtered(topK, near.shortest, deep.shortest, share);
        }
        fewest = fewest.times(effort);
        float ratio = ratio(near, effort);
        float deepRatio = deep == null ? ratio : ratio(deep, effort);
        // Effort goes most to the queries that reach the longest beam, which are the hardest.
        Beam most = ratio == 1 && deepRatio == 1
                ? fewest
                : plain.times(Math.min(room, StoppingRule.MOST_GROWTH * effort * effort));
        var rule = new StoppingRule(topK, fewest, most, ratio, deepRatio);
        return new Plan(rule, Math.clamp((long) (3 * expected * effort), affordable, 2 * affordable));
    }

    private static float ratio(Reach reach, double effort) {
        return (float) Math.exp(Math.max(reach.slack * Math.sqrt(effort), LEAST_GAP_GROWTH * Math.log(effort)));
    }

    private @Nullable Reach reach(int topK) {
        RecallCurve curve = segment.recallCurve();
        int width = curve.width(topK, recall);
        if (width == RecallCurve.UNREACHABLE) {
            return null;
        }
        if (width == RecallCurve.NARROWEST) {
            return new Reach(width, width, leastSlack(topK));
        }
        if (!curve.hasSlacks()) {
            // This slack is a guess, so it may only add to the beam that was measured.
            return new Reach(width, width, guessedSlack(width, topK));
        }
        double slack = curve.slack(topK, recall);
        return Double.isNaN(slack)
                ? new Reach(width, width, 0)
                : new Reach(
                        width, StoppingRule.shortest(topK, width), Math.max(SLACK_MARGIN * slack, leastSlack(topK)));
    }

    /** Close relatives may be all that let a large graph's calibration do without slack. It gets that of the narrowest beam. */
    private double leastSlack(int topK) {
        if (segment.rowCount() <= ROWS_WITHOUT_MARGIN || topK >= RecallCurve.NARROWEST) {
            return 0;
        }
        double share = Math.min(1, Math.log10(segment.rowCount() / ROWS_WITHOUT_MARGIN));
        return share * SLACK_MARGIN * guessedSlack(RecallCurve.NARROWEST, topK);
    }

    private double guessedSlack(int width, int topK) {
        return segment.recallCurve().gapGrowth(() -> GapGrowth.measure(segment, metric))
                * Math.log((double) width / topK);
    }
}
