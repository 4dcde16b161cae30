package dev.sheaf.text;

import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Reciprocal rank fusion, as S3 Vectors does it: each ranking gives an item 1 / (60 + rank), with ranks from 0. */
public final class RankFusion {
    private static final int RANK_OFFSET = 60;
    private static final int LEAST_DEPTH = 100;

    /** An item with its places in the two rankings, each -1 where it has none. */
    public record Fused<T>(T item, int firstRank, int secondRank, double score) {}

    private RankFusion() {}

    /** How far down each ranking counts. */
    public static int depth(int topK) {
        return Math.max(topK, LEAST_DEPTH);
    }

    /** The best of two rankings, best first. */
    public static <T> List<Fused<T>> fuse(List<T> first, List<T> second, int topK, Comparator<T> tieBreak) {
        Map<T, Fused<T>> fused = HashMap.newHashMap(first.size() + second.size());
        for (int rank = 0; rank < first.size(); rank++) {
            fused.put(first.get(rank), fused(first.get(rank), rank, -1));
        }
        for (int rank = 0; rank < second.size(); rank++) {
            Fused<T> known = fused.get(second.get(rank));
            fused.put(second.get(rank), fused(second.get(rank), known == null ? -1 : known.firstRank(), rank));
        }
        // Most items tie with the other ranking's item of the same rank, and breaking a tie may read the disk.
        List<Fused<T>> byScore = fused.values().stream()
                .sorted((one, other) -> Double.compare(other.score(), one.score()))
                .toList();
        int contenders = Math.min(topK, byScore.size());
        while (contenders < byScore.size()
                && byScore.get(contenders).score() == byScore.get(topK - 1).score()) {
            contenders++;
        }
        return byScore.subList(0, contenders).stream()
                .sorted(Comparator.<Fused<T>>comparingDouble(each -> -each.score())
                        .thenComparing(Fused::item, tieBreak))
                .limit(topK)
                .toList();
    }

    private static <T> Fused<T> fused(T item, int firstRank, int secondRank) {
        return new Fused<>(item, firstRank, secondRank, share(firstRank) + share(secondRank));
    }

    private static double share(int rank) {
        return rank < 0 ? 0 : 1.0 / (RANK_OFFSET + rank);
    }
}
