package dev.sheaf.text;

import java.util.ArrayList;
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
        Map<T, Integer> onlyInFirst = HashMap.newHashMap(first.size());
        for (int rank = 0; rank < first.size(); rank++) {
            onlyInFirst.put(first.get(rank), rank);
        }
        // An item that is in one ranking only, and past topK there, has topK better ones before it.
        var contenders = new ArrayList<Fused<T>>();
        for (int rank = 0; rank < second.size(); rank++) {
            Integer firstRank = onlyInFirst.remove(second.get(rank));
            if (firstRank != null || rank < topK) {
                contenders.add(fused(second.get(rank), firstRank == null ? -1 : firstRank, rank));
            }
        }
        for (int rank = 0; rank < Math.min(topK, first.size()); rank++) {
            if (onlyInFirst.containsKey(first.get(rank))) {
                contenders.add(fused(first.get(rank), rank, -1));
            }
        }
        contenders.sort((one, other) -> one.score() == other.score()
                ? tieBreak.compare(one.item(), other.item())
                : Double.compare(other.score(), one.score()));
        return contenders.subList(0, Math.min(topK, contenders.size()));
    }

    private static <T> Fused<T> fused(T item, int firstRank, int secondRank) {
        return new Fused<>(item, firstRank, secondRank, share(firstRank) + share(secondRank));
    }

    private static double share(int rank) {
        return rank < 0 ? 0 : 1.0 / (RANK_OFFSET + rank);
    }
}
