package dev.sheaf.segment.build;

import java.util.SplittableRandom;

/** Orderings of the numbers from zero. */
public final class Permutations {
    private Permutations() {}

    public static Ints inverse(Ints permutation, Workspace workspace) {
        Ints inverse = workspace.ints(permutation.length());
        for (int i = 0; i < permutation.length(); i++) {
            inverse.set(permutation.get(i), i);
        }
        return inverse;
    }

    /** A random order that is the same for the same count. */
    static Ints shuffled(int count, Workspace workspace) {
        var random = new SplittableRandom(count);
        Ints order = workspace.ints(count);
        for (int i = 0; i < count; i++) {
            int other = random.nextInt(i + 1);
            order.set(i, order.get(other));
            order.set(other, i);
        }
        return order;
    }
}
