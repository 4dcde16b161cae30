package dev.sheaf.segment.build;

import dev.sheaf.segment.layout.Section;
import dev.sheaf.storage.Memory;
import dev.sheaf.vector.CodeRanker;
import dev.sheaf.vector.Quantizer;
import java.lang.foreign.Arena;
import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;

/** The codes of some points that many nodes lie around: k-means on the codes of a sample. */
final class Centroids implements CodeRanker.Source {
    private static final int ROUNDS = 2;
    private static final int SAMPLE_PER_CENTROID = 24;
    private static final int NODES_PER_STEP = 2_048;

    private final BuildScores scores;
    private final BuildExecutor executor;
    private final Section nibbles;
    private final float[] lengths;
    private final float[] gains;

    /** The means of the clusters. */
    private Centroids(BuildScores scores, int[][] clusters, Arena arena, BuildExecutor executor) {
        this.scores = scores;
        this.executor = executor;
        nibbles = Section.allocate(arena, scores.codes().nibbles().stride(), clusters.length);
        lengths = new float[clusters.length];
        gains = new float[clusters.length];
        executor.forEach(clusters.length, centroid -> {
            Quantizer.Code mean = scores.codes().quantizer().mean(scores.codes(), clusters[centroid]);
            Memory.putBytes(nibbles.address(centroid), mean.nibbles());
            lengths[centroid] = mean.length();
            gains[centroid] = mean.gain();
        });
    }

    /** Makes at most so many, which is no more than the nodes or {@link CodeRanker#MOST_TARGETS}. */
    static Centroids fit(BuildScores scores, int[] nodes, int most, Arena arena, BuildExecutor executor) {
        var random = new SplittableRandom(nodes.length);
        int[][] seeds = Arrays.stream(sample(nodes, most, random))
                .mapToObj(node -> new int[] {node})
                .toArray(int[][]::new);
        var centroids = new Centroids(scores, seeds, arena, executor);
        for (int round = 0; round < ROUNDS; round++) {
            int[] sample = sample(nodes, Math.min(nodes.length, SAMPLE_PER_CENTROID * most), random);
            // Those that get no node are twins of others, and would take up all the visits of the nodes near them.
            int[][] clusters = Arrays.stream(centroids.rank(sample, 1).groups(sample.length, 1))
                    .filter(cluster -> cluster.length > 0)
                    .toArray(int[][]::new);
            centroids = new Centroids(scores, clusters, arena, executor);
        }
        return centroids;
    }

    /** Finds so many nearest centroids for each node, or all if there are fewer. */
    Ranking rank(int[] nodes, int wanted) {
        int depth = Math.min(wanted, lengths.length);
        int[] results = new int[nodes.length * depth];
        int[] all = IntStream.range(0, lengths.length).toArray();
        executor.forEach(Math.ceilDiv(nodes.length, NODES_PER_STEP), step -> {
            int from = step * NODES_PER_STEP;
            CodeRanker ranker = scores.ranker();
            ranker.aimAt(this, all);
            int[] some = ranker.nearest(
                    Arrays.copyOfRange(nodes, from, Math.min(nodes.length, from + NODES_PER_STEP)), depth);
            System.arraycopy(some, 0, results, from * depth, some.length);
        });
        return new Ranking(nodes, results, depth, all.length);
    }

    /** For each node, {@code depth} results of a {@link CodeRanker}. */
    @SuppressWarnings("ArrayRecordComponent") // Never compared.
    record Ranking(int[] nodes, int[] results, int depth, int centroids) {
        /** For each centroid, those of the first so many nodes that have it among their {@code wanted} nearest. */
        int[][] groups(int count, int wanted) {
            return groups(count, _ -> wanted);
        }

        /** The same, with a number for each node's place. */
        int[][] groups(int count, IntUnaryOperator wanted) {
            int[] sizes = new int[centroids];
            for (int place = 0; place < count; place++) {
                for (int rank = Math.min(wanted.applyAsInt(place), depth) - 1; rank >= 0; rank--) {
                    sizes[centroid(place, rank)]++;
                }
            }
            int[][] groups = new int[centroids][];
            Arrays.setAll(groups, centroid -> new int[sizes[centroid]]);
            for (int place = count - 1; place >= 0; place--) {
                for (int rank = Math.min(wanted.applyAsInt(place), depth) - 1; rank >= 0; rank--) {
                    int centroid = centroid(place, rank);
                    groups[centroid][--sizes[centroid]] = nodes[place];
                }
            }
            return groups;
        }

        private int centroid(int place, int rank) {
            return CodeRanker.target(results[place * depth + rank]);
        }
    }

    /** One from each stretch, so that none is taken twice. */
    private static int[] sample(int[] nodes, int count, SplittableRandom random) {
        int[] sample = new int[count];
        for (int i = 0; i < count; i++) {
            sample[i] = nodes[
                    random.nextInt((int) ((long) i * nodes.length / count), (int) ((i + 1L) * nodes.length / count))];
        }
        return sample;
    }

    @Override
    public long nibbles(int centroid) {
        return nibbles.address(centroid);
    }

    @Override
    public float length(int centroid) {
        return lengths[centroid];
    }

    @Override
    public float gain(int centroid) {
        return gains[centroid];
    }
}
