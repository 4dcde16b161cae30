package dev.sheaf.segment.build;

import dev.sheaf.segment.graph.Graph;
import dev.sheaf.storage.Memory;
import java.nio.ByteBuffer;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.IntConsumer;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/** Groups the items of a merge into graph nodes, one for each distinct vector. A node's own item has its first key. */
public final class Nodes {
    private final Ints nodeOfItem;
    private final Ints itemOfNode;

    private Nodes(Ints nodeOfItem, Ints itemOfNode) {
        this.nodeOfItem = nodeOfItem;
        this.itemOfNode = itemOfNode;
    }

    public static Nodes of(LiveRows rows, Ints itemOfRank, Workspace workspace, BuildExecutor executor) {
        Ints leaderOfItem = leaders(rows, itemOfRank, workspace, executor);
        int leaders = (int) IntStream.range(0, rows.count())
                .filter(item -> leaderOfItem.get(item) == item)
                .count();

        // Nodes keep the order of the items, and with it the locality of the graph that is being reused.
        Ints nodeOfItem = workspace.ints(rows.count());
        Ints itemOfNode = workspace.ints(leaders);
        for (int item = 0, node = 0; item < rows.count(); item++) {
            if (leaderOfItem.get(item) == item) {
                itemOfNode.set(node, item);
                nodeOfItem.set(item, node++);
            }
        }
        return new Nodes(nodeOfItem.setAll(item -> nodeOfItem.get(leaderOfItem.get(item))), itemOfNode);
    }

    /** For each item, the first in key order that has the same vector. */
    private static Ints leaders(LiveRows rows, Ints itemOfRank, Workspace workspace, BuildExecutor executor) {
        int vectorBytes = rows.shape().dimension() * Float.BYTES;
        IntFunction<ByteBuffer> vectors = item -> Memory.view(rows.vectorAddress(item), vectorBytes);
        Ints hashes = workspace.ints(rows.count());
        IntConsumer hashing = item -> hashes.set(item, Memory.checksum(vectors.apply(item)));
        executor.forEach(
                rows.count(),
                workspace.overVectors(
                        rows.count(), rows::vectorAddress, rows.shape().dimension(), hashing));

        // An open hash table of each hash's latest leader. The random factor keeps chosen vectors from crowding it.
        Ints table = workspace.ints(2 * rows.count()).setAll(_ -> Graph.NONE);
        long factor = ThreadLocalRandom.current().nextLong() | 1;
        Ints leaderOfItem = workspace.ints(rows.count());
        for (int rank = 0; rank < rows.count(); rank++) {
            int item = itemOfRank.get(rank);
            int hash = hashes.get(item);
            int slot = (int) Math.unsignedMultiplyHigh(hash * factor, table.length());
            while (table.get(slot) != Graph.NONE && hashes.get(table.get(slot)) != hash) {
                slot = (slot + 1) % table.length();
            }
            // A hash shared by two vectors may split their duplicates over a few more nodes, which does no harm.
            if (table.get(slot) == Graph.NONE || !vectors.apply(item).equals(vectors.apply(table.get(slot)))) {
                table.set(slot, item);
            }
            leaderOfItem.set(item, table.get(slot));
        }
        return leaderOfItem;
    }

    public int count() {
        return itemOfNode.length();
    }

    int nodeOf(int item) {
        return nodeOfItem.get(item);
    }

    int itemOf(int node) {
        return itemOfNode.get(node);
    }
}
