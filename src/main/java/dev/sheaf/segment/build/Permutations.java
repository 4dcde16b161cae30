package dev.sheaf.segment.build;

import java.util.SplittableRandom;

/** Orderings of the numbers from zero. */
public final class Permutations {
    private Permutations() {}

    public static int[] inverse(int[] permutation) {
        int[] inverse = new int[permutation.length];
        for (int i = 0; i < permutation.length; i++) {
            inverse[permutation[i]] = i;
        }
        return inverse;
    }

    /** A random order that is the same for the same count. */
    static int[] shuffled(int count) {
        var random = new SplittableRandom(count);
        int[] order = new int[count];
        for (int i = 0; i < count; i++) {
            int other = random.nextInt(i + 1);
            order[i] = order[other];
            order[other] = i;
        }
        return order;
    }
}
