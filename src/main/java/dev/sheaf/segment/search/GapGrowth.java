package dev.sheaf.segment.search;

import dev.sheaf.segment.codes.Codes;
import dev.sheaf.segment.graph.Graph;
import dev.sheaf.segment.layout.Section;
import dev.sheaf.segment.reader.Segment;
import dev.sheaf.storage.Memory;
import dev.sheaf.vector.FullVector;
import dev.sheaf.vector.Metric;
import java.util.Arrays;
import java.util.Objects;

/**
 * The power of its rank by which the gap to a stored vector's neighbours grows. That tells what slack a beam has for
 * queries like the stored vectors, in a graph whose slacks were not measured when it was built.
 */
final class GapGrowth {
    private static final int PROBES = 24;
    private static final int NEAR_RANK = 10;
    private static final int FAR_RANK = 40;

    /** Steeper growth comes from few dimensions or small clusters, where a plain beam misses little. */
    private static final double STEEPEST = 0.15;

    private GapGrowth() {}

    /** The lower quartile, so that a rule made from it widens about a quarter of such queries. */
    static double measure(Segment segment, Metric metric) {
        Graph graph = Objects.requireNonNull(segment.graph());
        Codes codes = Objects.requireNonNull(segment.codes());
        Section vectors = segment.records().vectors();
        double[] powers = new double[PROBES];
        for (int probe = 0; probe < PROBES; probe++) {
            long node = (2L * probe + 1) * graph.nodeCount() / (2 * PROBES);
            var stored =
                    new FullVector(Memory.getFloats(vectors.address(node), vectors.stride() / Float.BYTES), metric);
            // The vector finds itself, at position 0.
            GraphWalk walk = GraphWalk.enter(graph, new QueryScorer(stored, codes, vectors::address), FAR_RANK + 1);
            walk.descendTo(0).expand(FAR_RANK + 1);
            if (walk.size() > FAR_RANK && walk.gap(NEAR_RANK) > 0) {
                powers[probe] =
                        Math.log(walk.gap(FAR_RANK) / walk.gap(NEAR_RANK)) / Math.log((double) FAR_RANK / NEAR_RANK);
            }
        }
        Arrays.sort(powers);
        return Math.min(powers[PROBES / 4], STEEPEST);
    }
}
