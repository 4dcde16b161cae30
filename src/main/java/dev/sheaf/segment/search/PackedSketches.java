package dev.sheaf.segment.search;

import dev.sheaf.segment.codes.Sketches;
import dev.sheaf.segment.postings.Anchor;
import dev.sheaf.segment.postings.BoundedCache;
import dev.sheaf.storage.Memory;
import dev.sheaf.vector.SketchFilter;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A copy of the sketches of the rows that pass an {@link Anchor}, in full blocks. In the segment those rows lie so far
 * apart that a scan must read their codes, which takes ten times as long.
 */
final class PackedSketches {
    private static final BoundedCache<Object, PackedSketches> CACHE =
            new BoundedCache<>(Runtime.getRuntime().maxMemory() / 16, System::nanoTime);

    private final int[] rows;
    private final int intsPerBlock;
    private final int[] blocks;

    private PackedSketches(int[] rows, Sketches sketches) {
        this.rows = rows;
        intsPerBlock = sketches.blocks().stride() / Integer.BYTES;
        blocks = new int[Sketches.blocksFor(rows.length) * intsPerBlock];
        for (int place = 0; place < rows.length; place++) {
            int first = place / SketchFilter.BLOCK * intsPerBlock + place % SketchFilter.BLOCK;
            int[] sketch = sketches.get(rows[place]);
            for (int word = 0; word < sketch.length; word++) {
                blocks[first + word * SketchFilter.BLOCK] = sketch[word];
            }
        }
    }

    static @Nullable PackedSketches cached(Anchor anchor) {
        return CACHE.get(anchor.key());
    }

    /** Makes the copy once the anchor is repeated, if the cache has room for about so many rows. */
    static @Nullable PackedSketches of(Anchor anchor, int count, Supplier<int[]> rows, Sketches sketches) {
        PackedSketches packed = cached(anchor);
        if (packed == null && anchor.isRepeated() && CACHE.makeRoom(bytes(count, sketches))) {
            packed = new PackedSketches(rows.get(), sketches);
            CACHE.offer(anchor.key(), packed, bytes(packed.rows.length, sketches));
        }
        return packed;
    }

    private static long bytes(int rows, Sketches sketches) {
        return (long) Sketches.blocksFor(rows) * sketches.blocks().stride() + (long) rows * Integer.BYTES;
    }

    /** In order. Do not change them. */
    int[] rows() {
        return rows;
    }

    int blockCount() {
        return blocks.length / intsPerBlock;
    }

    int blockBytes() {
        return intsPerBlock * Integer.BYTES;
    }

    /** Copies some blocks to native memory, where a {@link SketchFilter} can read them. */
    void copy(int fromBlock, int toBlock, long address) {
        Memory.putInts(address, blocks, fromBlock * intsPerBlock, (toBlock - fromBlock) * intsPerBlock);
    }
}
