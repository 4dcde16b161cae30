package dev.sheaf.segment.build;

import dev.sheaf.vector.CodeRanker;
import java.lang.foreign.Arena;
import java.util.Arrays;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.IntPredicate;

/**
 * Finds candidates for many nodes' edges at once, with no graph to walk, as PiPNN does.
 *
 * <p>Each node is a <em>member</em> of the <em>leaves</em> of its nearest {@link Centroids}, and <em>visits</em> a few more.
 * One matrix product for each leaf gives its visitors their nearest members.
 */
final class Leaves {
    /** Leaves grow in size as well as in number, since among more nodes the nearest lie across more borders. */
    private static final double GROWTH_OF_COUNT = 0.6;

    private static final double COUNT_FACTOR = 0.45;

    private static final int MEMBERSHIPS = 2;

    /** How many candidates a node takes from each leaf. */
    static final int PICKS = 10;

    /** A leaf that is too large for one product is divided into pieces of about this size. */
    private static final int MEAN_PIECE = 700;

    private static final int VISITS_TO_PIECES = 3;

    private final BuildScores scores;
    private final Candidates candidates;
    private final int visits;

    /** A ranker holds its targets unpacked, which would be most of a search's garbage. */
    private final Queue<CodeRanker> idleRankers = new ConcurrentLinkedQueue<>();

    Leaves(BuildScores scores, Candidates candidates, int visits) {
        this.visits = visits;
        this.scores = scores;
        this.candidates = candidates;
    }

    /**
     * Returns the askers, in an order that keeps near ones together.
     *
     * @param others nodes that may be found, but need no candidates
     * @param isGuest which of those. They join one leaf only, as their own partition finds the same edges from its side.
     */
    int[] search(int[] askers, int[] others, IntPredicate isGuest, BuildExecutor executor) {
        int[] all = Arrays.copyOf(askers, askers.length + others.length);
        System.arraycopy(others, 0, all, askers.length, others.length);
        int count = (int) Math.min(CodeRanker.MOST_TARGETS, COUNT_FACTOR * Math.pow(all.length, GROWTH_OF_COUNT));
        int[][] members;
        int[][] visitors;
        int[] ordered;
        try (Arena arena = Arena.ofShared()) {
            Centroids.Ranking ranking =
                    Centroids.fit(scores, all, count, arena, executor).rank(all, visits);
            members = ranking.groups(all.length, place -> isGuest.test(all[place]) ? 1 : MEMBERSHIPS);
            visitors = ranking.groups(askers.length, visits);
            ordered = Arrays.stream(ranking.groups(askers.length, 1))
                    .flatMapToInt(Arrays::stream)
                    .toArray();
        }
        executor.forEach(
                members.length, leaf -> search(members[leaf], visitors[leaf], VISITS_TO_PIECES, executor.inline()));
        return ordered;
    }

    private void search(int[] members, int[] visitors, int visitsToPieces, BuildExecutor inline) {
        if (members.length == 0 || visitors.length == 0) {
            return;
        }
        if (members.length <= CodeRanker.MOST_TARGETS) {
            offerNearest(members, visitors);
            return;
        }
        int count = Math.min(CodeRanker.MOST_TARGETS, Math.ceilDiv(members.length, MEAN_PIECE));
        int[][] pieces;
        int[][] guests;
        try (Arena arena = Arena.ofConfined()) {
            Centroids centroids = Centroids.fit(scores, members, count, arena, inline);
            pieces = centroids.rank(members, 1).groups(members.length, 1);
            guests = centroids.rank(visitors, visitsToPieces).groups(visitors.length, visitsToPieces);
        }
        for (int piece = 0; piece < pieces.length; piece++) {
            int[] some = pieces[piece];
            if (some.length > members.length / 10 * 9) {
                // The codes cannot tell these apart, so any of them are as good.
                some = Arrays.copyOf(some, MEAN_PIECE);
            }
            search(some, guests[piece], 1, inline);
        }
    }

    private void offerNearest(int[] members, int[] visitors) {
        // A node may find itself too.
        int picks = Math.min(PICKS + 1, members.length);
        CodeRanker ranker = Objects.requireNonNullElseGet(idleRankers.poll(), scores::ranker);
        ranker.aimAt(scores.codes(), members);
        int[] nearest = ranker.nearest(visitors, picks);
        idleRankers.add(ranker);
        for (int i = 0; i < visitors.length; i++) {
            candidates.offer(visitors[i], members, nearest, i * picks, (i + 1) * picks);
        }
    }
}
