package dev.sheaf.segment.layout;

import dev.sheaf.storage.Extent;
import dev.sheaf.storage.Memory;
import dev.sheaf.storage.Pager;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Objects;
import java.util.function.ToLongFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Fetches a section's blocks from an object store, ahead of the reads that would otherwise fetch a chunk each in turn. */
public final class RemoteSection {
    /** What one step of {@link #forEachItem} holds in memory. */
    private static final int STEP_BYTES = 16 << 20;

    /** Takes an item's place among those asked for, and an address that holds until it returns. */
    public interface ItemReader {
        void read(int place, long address);
    }

    private record Block(int chunk, int number) {}

    private final Section section;
    private final Pager pager;

    RemoteSection(Section section, Pager pager) {
        this.section = section;
        this.pager = pager;
    }

    /** Fetches the ranges in one round trip, and keeps them. */
    public void load(List<ItemRange> ranges) {
        pager.load(ranges.stream()
                .flatMap(this::blocksOf)
                .distinct()
                .map(this::extentOf)
                .toList());
    }

    public void loadAll() {
        pager.load(IntStream.range(0, section.layout().chunks())
                .mapToObj(section::chunkExtent)
                .toList());
    }

    /** Reads and verifies any number of items, which are given in order, without having to keep them. */
    public void forEachItem(int[] indexes, ItemReader reader) {
        for (int next = 0; next < indexes.length; ) {
            var blocks = new LinkedHashMap<Block, Integer>();
            int first = next;
            for (; next < indexes.length && (long) blocks.size() * Section.BLOCK_BYTES < STEP_BYTES; next++) {
                blocksOf(new ItemRange(indexes[next], indexes[next] + 1L))
                        .forEach(block -> blocks.putIfAbsent(block, blocks.size()));
            }
            try (Arena arena = Arena.ofShared()) {
                List<Extent> extents =
                        blocks.keySet().stream().map(this::extentOf).toList();
                long[] addresses = pager.borrow(extents, arena);
                blocks.forEach((block, i) -> section.requireChecksum(
                        block.chunk(),
                        block.number(),
                        Memory.view(addresses[i], extents.get(i).length())));
                long item = arena.allocate(section.stride(), Long.BYTES).address();
                for (int place = first; place < next; place++) {
                    gather(indexes[place], block -> addresses[Objects.requireNonNull(blocks.get(block))], item);
                    reader.read(place, item);
                }
            }
        }
    }

    /** An item may lie in several blocks, which need not lie side by side. */
    private void gather(int index, ToLongFunction<Block> addressOf, long into) {
        int start = section.offsetOf(index);
        for (int done = 0; done < section.stride(); ) {
            int within = (start + done) % Section.BLOCK_BYTES;
            int length = Math.min(section.stride() - done, Section.BLOCK_BYTES - within);
            long block = addressOf.applyAsLong(new Block(section.chunkOf(index), (start + done) / Section.BLOCK_BYTES));
            MemorySegment.copy(Memory.ALL, block + within, Memory.ALL, into + done, length);
            done += length;
        }
    }

    private Stream<Block> blocksOf(ItemRange range) {
        Objects.checkFromToIndex(range.from(), range.to(), section.count());
        Stream.Builder<Block> blocks = Stream.builder();
        for (long index = range.from(); index < range.to(); index += section.contiguous(index, range.to())) {
            int start = section.offsetOf(index);
            int end = start + section.contiguous(index, range.to()) * section.stride();
            for (int block = start / Section.BLOCK_BYTES; block * Section.BLOCK_BYTES < end; block++) {
                blocks.add(new Block(section.chunkOf(index), block));
            }
        }
        return blocks.build();
    }

    private Extent extentOf(Block block) {
        return section.blockExtent(block.chunk(), block.number());
    }
}
