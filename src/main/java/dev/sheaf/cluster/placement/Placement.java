package dev.sheaf.cluster.placement;

import dev.sheaf.index.commit.FileName;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Predicate;

/**
 * Gives each of an index's segments to a node. A segment stays where it is until loads differ by a tenth from the mean,
 * and then the fewest bytes move from the fullest node to the emptiest. Hashing alone would leave the fullest of 16 nodes
 * with about half as much again as the mean.
 */
public final class Placement {
    /** So many segments let three nodes share an index with under half on each. */
    private static final int FEWEST_SEGMENTS = 6;

    private static final double TOLERANCE = 0.1;

    private final Map<FileName, Long> sizes;
    private final Map<String, Set<FileName>> cached;
    private final Map<FileName, String> placed = new HashMap<>();
    private final SortedMap<String, Long> loads = new TreeMap<>();

    private Placement(Map<FileName, Long> sizes, List<String> nodes, Map<String, Set<FileName>> cached) {
        this.sizes = sizes;
        this.cached = cached;
        nodes.forEach(node -> loads.put(node, 0L));
    }

    /** The size up to which an index's segments are merged. One that is no larger than the least stays whole. */
    public static long segmentBytes(long indexBytes, int nodes, long leastBytes) {
        return Math.max(leastBytes, indexBytes / Math.max(FEWEST_SEGMENTS, 2 * nodes));
    }

    /**
     * Each segment's node.
     *
     * @param nodes at least one
     * @param before the last placement, which may name other segments and nodes
     * @param cached what each node has already
     */
    public static Map<FileName, String> of(
            Map<FileName, Long> sizes,
            List<String> nodes,
            Map<FileName, String> before,
            Map<String, Set<FileName>> cached) {
        var placement = new Placement(sizes, nodes, cached);
        List<FileName> largestFirst = sizes.keySet().stream()
                .sorted(Comparator.comparingLong(placement::sizeOf).reversed().thenComparing(FileName.BY_AGE))
                .toList();
        for (FileName segment : largestFirst) {
            Optional.ofNullable(before.get(segment))
                    .filter(nodes::contains)
                    .or(() -> placement.emptiest(node -> placement.has(node, segment)))
                    .ifPresent(node -> placement.put(segment, node));
        }
        for (FileName segment : largestFirst) {
            if (!placement.placed.containsKey(segment)) {
                placement.put(segment, placement.emptiest(_ -> true).orElseThrow());
            }
        }
        // Each move lowers the sum of the loads' squares, so this ends.
        for (boolean moved = true; moved; ) {
            moved = placement.moveOne(largestFirst);
        }
        return Map.copyOf(placement.placed);
    }

    /** The free node with the least of the index apart from a merge's inputs, since what it builds will stay with it. The writer has the puts to do, so it comes last. */
    public static Optional<String> builderFor(
            List<FileName> inputs,
            List<String> free,
            String writer,
            Map<FileName, Long> sizes,
            Map<FileName, String> placed) {
        var loads = new HashMap<String, Long>();
        placed.forEach((segment, node) ->
                loads.merge(node, inputs.contains(segment) ? 0 : sizes.getOrDefault(segment, 0L), Long::sum));
        return free.stream()
                .min(Comparator.<String, Boolean>comparing(writer::equals)
                        .thenComparingLong(node -> loads.getOrDefault(node, 0L)));
    }

    private boolean moveOne(List<FileName> segments) {
        String to = emptiest(_ -> true).orElseThrow();
        String from = Collections.max(loads.keySet(), Comparator.comparingLong(this::loadOf));
        double mean =
                loads.values().stream().mapToLong(Long::longValue).average().orElseThrow();
        if (loadOf(from) <= mean * (1 + TOLERANCE) && loadOf(to) >= mean * (1 - TOLERANCE)) {
            return false;
        }
        long gap = loadOf(from) - loadOf(to);
        Optional<FileName> best = segments.stream()
                .filter(segment -> from.equals(placed.get(segment)) && sizeOf(segment) < gap * (1 - TOLERANCE))
                .min(Comparator.comparing((FileName segment) -> !has(to, segment))
                        .thenComparingLong(segment -> Math.abs(sizeOf(segment) - gap / 2)));
        best.ifPresent(segment -> {
            loads.merge(from, -sizeOf(segment), Long::sum);
            put(segment, to);
        });
        return best.isPresent();
    }

    private void put(FileName segment, String node) {
        placed.put(segment, node);
        loads.merge(node, sizeOf(segment), Long::sum);
    }

    private Optional<String> emptiest(Predicate<String> among) {
        return loads.keySet().stream().filter(among).min(Comparator.comparingLong(this::loadOf));
    }

    private boolean has(String node, FileName segment) {
        return cached.getOrDefault(node, Set.of()).contains(segment);
    }

    private long sizeOf(FileName segment) {
        return sizes.getOrDefault(segment, 0L);
    }

    private long loadOf(String node) {
        return loads.getOrDefault(node, 0L);
    }
}
