package dev.sheaf.segment.build;

import dev.sheaf.storage.Memory;
import dev.sheaf.vector.FullVector;
import java.lang.foreign.Arena;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/** Centres that divide some nodes into regions of about equal size: k-means on a sample, with crowded regions split. */
final class Centres {
    private static final int SAMPLE_PER_CENTRE = 200;
    private static final int ROUNDS = 10;

    /** A region is split when it has this many times its share. */
    private static final double CROWDED = 1.4;

    private final BuildScores scores;
    private final long vectors;
    private final int most;
    private int count;

    private Centres(BuildScores scores, int most, Arena arena) {
        this.scores = scores;
        this.most = most;
        vectors = arena.allocate((long) most * scores.dimension() * Float.BYTES, Float.BYTES)
                .address();
    }

    /** Makes at least as many as are wanted, and at most twice as many. */
    static Centres fit(BuildScores scores, Ints nodes, int wanted, Arena arena, BuildExecutor executor) {
        var random = new SplittableRandom(nodes.length());
        int[] sample = random.ints((long) wanted * SAMPLE_PER_CENTRE, 0, nodes.length())
                .map(nodes::get)
                .toArray();
        var centres = new Centres(scores, 2 * wanted, arena);
        for (; centres.count < wanted; centres.count++) {
            centres.moveToMean(centres.count, List.of(sample[centres.count]));
        }
        for (int round = 0; round < ROUNDS; round++) {
            List<List<Integer>> regions = centres.regions(sample, executor);
            for (int centre = 0; centre < regions.size(); centre++) {
                List<Integer> region = regions.get(centre);
                if (region.size() > CROWDED * SAMPLE_PER_CENTRE && centres.count < centres.most) {
                    centres.split(centre, region, random);
                } else {
                    centres.moveToMean(centre, region);
                }
            }
        }
        return centres;
    }

    int count() {
        return count;
    }

    /** From a node to each centre. */
    double[] gaps(int node) {
        FullVector vector = scores.target(node);
        double[] gaps = new double[count];
        Arrays.setAll(gaps, centre -> vector.gap(address(centre)));
        return gaps;
    }

    /** The allowed centre with the least gap, or -1. */
    static int nearest(double[] gaps, IntPredicate allowed) {
        int nearest = -1;
        for (int centre = 0; centre < gaps.length; centre++) {
            if ((nearest < 0 || gaps[centre] < gaps[nearest]) && allowed.test(centre)) {
                nearest = centre;
            }
        }
        return nearest;
    }

    private List<List<Integer>> regions(int[] sample, BuildExecutor executor) {
        int[] nearest = new int[sample.length];
        executor.forEach(sample.length, i -> nearest[i] = nearest(gaps(sample[i]), _ -> true));
        List<List<Integer>> regions = IntStream.range(0, count)
                .<List<Integer>>mapToObj(_ -> new ArrayList<>())
                .toList();
        for (int i = 0; i < sample.length; i++) {
            regions.get(nearest[i]).add(sample[i]);
        }
        return regions;
    }

    /** Cuts the region in half, across the line between two of its nodes. */
    private void split(int centre, List<Integer> region, SplittableRandom random) {
        FullVector one = scores.target(region.get(random.nextInt(region.size())));
        FullVector other = scores.target(region.get(random.nextInt(region.size())));
        record Placed(int node, double side) {}
        List<Integer> across = region.stream()
                .map(node ->
                        new Placed(node, one.gap(scores.vectorAddress(node)) - other.gap(scores.vectorAddress(node))))
                .sorted(Comparator.comparingDouble(Placed::side))
                .map(Placed::node)
                .toList();
        moveToMean(centre, across.subList(0, across.size() / 2));
        moveToMean(count++, across.subList(across.size() / 2, across.size()));
    }

    private void moveToMean(int centre, List<Integer> region) {
        if (region.isEmpty()) {
            return;
        }
        double[] sum = new double[scores.dimension()];
        for (int node : region) {
            FullVector vector = scores.target(node);
            Arrays.setAll(sum, i -> sum[i] + vector.coordinate(i));
        }
        // Opposite directions may cancel, and under cosine nothing can be measured against zero.
        boolean cancels = Arrays.stream(sum).allMatch(each -> (float) (each / region.size()) == 0);
        FullVector first = scores.target(region.getFirst());
        for (int i = 0; i < sum.length; i++) {
            double mean = cancels ? first.coordinate(i) : sum[i] / region.size();
            Memory.putFloat(address(centre) + (long) i * Float.BYTES, (float) mean);
        }
    }

    private long address(int centre) {
        return vectors + (long) centre * scores.dimension() * Float.BYTES;
    }
}
