package dev.sheaf.cluster.placement;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sheaf.cluster.group.Members;
import dev.sheaf.index.commit.FileName;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class PlacementTest {
    private final Random random = new Random(Long.getLong("sheaf.seed", 1));

    private static List<String> nodes(int count) {
        return IntStream.range(0, count).mapToObj(node -> "node-" + node).toList();
    }

    /** Each is from half of the largest that may be made, up to that. */
    private Map<FileName, Long> segmentsFor(int nodes) {
        long most = Placement.segmentBytes(1L << 40, nodes, 1);
        var sizes = new HashMap<FileName, Long>();
        for (long left = 1L << 40; left > 0; ) {
            long bytes = Math.min(left, random.nextLong(most / 2, most));
            sizes.put(new FileName(FileName.Kind.SEGMENT, 1, sizes.size()), bytes);
            left -= bytes;
        }
        return sizes;
    }

    @Test
    void noneOfThreeNodesGetsHalf() {
        for (int trial = 0; trial < 500; trial++) {
            Map<FileName, Long> sizes = segmentsFor(3);
            // At worst, one node has built them all.
            Map<FileName, String> placed = Placement.of(sizes, nodes(3), Map.of(), Map.of("node-0", sizes.keySet()));

            var loads = new HashMap<String, Long>();
            placed.forEach((segment, node) -> loads.merge(node, sizes.get(segment), Long::sum));
            assertThat(loads.values()).allMatch(bytes -> bytes < 0.47 * (1L << 40));
        }
    }

    @Test
    void aPlacementStaysAsItIsAndTheNextWriterFindsItAgain() {
        for (int count = 1; count < 40; count++) {
            Map<FileName, Long> sizes = segmentsFor(count);
            Map<FileName, String> placed = Placement.of(sizes, nodes(count), Map.of(), Map.of());
            var cached = new HashMap<String, Set<FileName>>();
            placed.forEach((segment, node) ->
                    cached.computeIfAbsent(node, _ -> new HashSet<>()).add(segment));

            assertThat(Placement.of(sizes, nodes(count), placed, Map.of())).isEqualTo(placed);
            assertThat(Placement.of(sizes, nodes(count), Map.of(), cached)).isEqualTo(placed);
        }
    }

    @Test
    void onlyANewNodesOwnIndexesChangeTheirWriter() {
        var three = new Members(nodes(3));
        var four = new Members(nodes(4));
        List<String> owners = random.longs(4_000)
                .mapToObj(Long::toHexString)
                .peek(id -> assertThat(four.ownerOf(id).orElseThrow())
                        .isIn("node-3", three.ownerOf(id).orElseThrow()))
                .map(id -> four.ownerOf(id).orElseThrow())
                .toList();

        four.nodes()
                .forEach(node -> assertThat(Collections.frequency(owners, node)).isBetween(850, 1_150));
    }
}
