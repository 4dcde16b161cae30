package dev.sheaf.storage;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * Finds the values of an LMDB file whose tree cannot be trusted, by looking at every page that is a leaf. Stale copies
 * of leaves help: values never move, so those still say where most of them are.
 */
public final class LmdbSalvage {
    private static final int USUAL_PAGE_SIZE = 4096;

    private LmdbSalvage() {}

    /** For each key, the places where its value may be, the likeliest first. */
    public static SortedMap<Long, List<FileRange>> values(FileChannel channel) throws IOException {
        int pageSize = pageSize(channel);
        long size = channel.size();
        var leaves = new ArrayList<SortedMap<Long, FileRange>>();
        for (long number = 2; (number + 1) * pageSize <= size; number++) {
            ByteBuffer page =
                    new FileRange(number * pageSize, pageSize).read(channel).order(ByteOrder.nativeOrder());
            if (page.getLong(0) == number && page.getChar(LmdbTree.PAGE_FLAGS) == LmdbTree.LEAF_PAGE) {
                leaves.add(nodes(page, number));
            }
        }
        // Leaves only ever gain nodes, so the fullest is the newest.
        leaves.sort(Comparator.comparingInt(leaf -> -leaf.size()));
        var values = new TreeMap<Long, List<FileRange>>();
        leaves.forEach(leaf -> leaf.forEach((key, range) -> {
            if (range.position() > 0 && range.length() >= 0 && range.position() <= size - range.length()) {
                values.computeIfAbsent(key, _ -> new ArrayList<>()).add(range);
            }
        }));
        return values;
    }

    /** Nothing from a leaf that has one key or one value twice, since either of the two could be the wrong one. */
    private static SortedMap<Long, FileRange> nodes(ByteBuffer page, long number) {
        var nodes = new TreeMap<Long, FileRange>();
        var positions = new HashSet<Long>();
        int lower = Math.min(page.limit(), page.getChar(LmdbTree.PAGE_LOWER));
        for (int slot = LmdbTree.PAGE_HEADER; slot + Short.BYTES <= lower; slot += Short.BYTES) {
            int node = page.getChar(slot);
            int value = node + LmdbTree.NODE_HEADER + Long.BYTES;
            if (node < lower || value + Long.BYTES > page.limit() || page.getChar(node + 6) != Long.BYTES) {
                continue;
            }
            long position = page.getChar(node + 4) == LmdbTree.OVERFLOW_NODE
                    ? page.getLong(value) * page.limit() + LmdbTree.PAGE_HEADER
                    : number * page.limit() + value;
            long key = Long.reverseBytes(page.getLong(node + LmdbTree.NODE_HEADER));
            if (nodes.put(key, new FileRange(position, page.getInt(node))) != null || !positions.add(position)) {
                return new TreeMap<>();
            }
        }
        return nodes;
    }

    /** The second meta page lies one page in. */
    private static int pageSize(FileChannel channel) throws IOException {
        for (int size = USUAL_PAGE_SIZE; size <= LmdbTree.LARGEST_PAGE; size *= 2) {
            if (LmdbTree.hasMetaPageAt(channel, size)) {
                return size;
            }
        }
        return USUAL_PAGE_SIZE;
    }
}
