package dev.sheaf.segment.build;

import dev.sheaf.segment.graph.Graph;
import dev.sheaf.storage.Memory;
import java.util.Arrays;

/** Groups the items of a merge into graph nodes, one for each distinct vector. A node's own item has its first key. */
public final class Nodes {
    private final int[] nodeOfItem;
    private final int[] itemOfNode;

    private Nodes(int[] nodeOfItem, int[] itemOfNode) {
        this.nodeOfItem = nodeOfItem;
        this.itemOfNode = itemOfNode;
    }

    public static Nodes of(LiveRows rows, int[] itemOfRank, BuildExecutor executor) {
        int vectorBytes = rows.shape().dimension() * Float.BYTES;
        long[] hashAndRank = new long[rows.count()];
        executor.forEach(hashAndRank.length, rank -> {
            long hash = Memory.checksum(Memory.view(rows.vectorAddress(itemOfRank[rank]), vectorBytes));
            hashAndRank[rank] = (hash << Integer.SIZE) | rank;
        });
        Arrays.sort(hashAndRank);

        int[] leaderOfItem = new int[rows.count()];
        int leaders = 0;
        int leader = Graph.NONE;
        for (int i = 0; i < hashAndRank.length; i++) {
            int item = itemOfRank[(int) hashAndRank[i]];
            // A hash shared by two vectors may split their duplicates over a few more nodes, which does no harm.
            if (i == 0
                    || hashAndRank[i] >> Integer.SIZE != hashAndRank[i - 1] >> Integer.SIZE
                    || !Memory.view(rows.vectorAddress(item), vectorBytes)
                            .equals(Memory.view(rows.vectorAddress(leader), vectorBytes))) {
                leader = item;
                leaders++;
            }
            leaderOfItem[item] = leader;
        }

        // Nodes keep the order of the items, and with it the locality of the graph that is being reused.
        int[] nodeOfItem = new int[rows.count()];
        int[] itemOfNode = new int[leaders];
        for (int item = 0, node = 0; item < nodeOfItem.length; item++) {
            if (leaderOfItem[item] == item) {
                itemOfNode[node] = item;
                nodeOfItem[item] = node++;
            }
        }
        Arrays.setAll(nodeOfItem, item -> nodeOfItem[leaderOfItem[item]]);
        return new Nodes(nodeOfItem, itemOfNode);
    }

    public int count() {
        return itemOfNode.length;
    }

    int nodeOf(int item) {
        return nodeOfItem[item];
    }

    int itemOf(int node) {
        return itemOfNode[node];
    }
}
