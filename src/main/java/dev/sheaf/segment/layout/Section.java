package dev.sheaf.segment.layout;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import dev.sheaf.storage.Extent;
import dev.sheaf.storage.Memory;
import dev.sheaf.storage.Pager;
import dev.sheaf.storage.Posix;
import java.lang.foreign.Arena;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.IntConsumer;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * An array of fixed-size items in native memory, split into chunks that each hold a power of two of them.
 *
 * <p>A stored chunk ends with the CRC-32C of each of its 4 KiB blocks. For searches a block is checked when it is first
 * read, so opening a large file costs nothing. Bytes can still go bad later, so what is to be stored again or handed
 * back as stored is read with {@link #copy}, which checks the very bytes that it returns.
 */
public final class Section {
    private static final int BLOCK_SHIFT = 12;
    static final int BLOCK_BYTES = 1 << BLOCK_SHIFT;
    private static final int MOST_CHUNK_BYTES = 2 << 20;
    private static final ThreadLocal<byte[]> BLOCK = ThreadLocal.withInitial(() -> new byte[BLOCK_BYTES]);

    /** How a section of some size is cut into chunks. */
    record Layout(int stride, long count) {
        int shift() {
            return Integer.SIZE - 1 - Integer.numberOfLeadingZeros(MOST_CHUNK_BYTES / stride);
        }

        int chunks() {
            return Math.toIntExact(Math.ceilDiv(count, 1L << shift()));
        }

        int dataBytes(int chunk) {
            return (int) Math.min(1L << shift(), count - ((long) chunk << shift())) * stride;
        }

        public int blocks(int chunk) {
            return Math.ceilDiv(dataBytes(chunk), BLOCK_BYTES);
        }

        int storedBytes(int chunk) {
            return dataBytes(chunk) + blocks(chunk) * Integer.BYTES;
        }
    }

    private final Layout layout;
    private final int stride;
    private final long count;
    private final int shift;
    private final long mask;
    private final long[] chunks;
    private final int blocksPerChunk;
    private final long storedBlocks;
    private final Function<String, RuntimeException> damage;
    private final @Nullable Pager pager;

    // Readers look at these with no lock: a stale view only checks a block once more.
    private final long[] checkedBlocks;
    private long uncheckedBlocks;

    Section(Layout layout, long[] chunks, Function<String, RuntimeException> damage, @Nullable Pager pager) {
        this(layout, chunks, damage, pager, true);
    }

    private Section(
            Layout layout,
            long[] chunks,
            Function<String, RuntimeException> damage,
            @Nullable Pager pager,
            boolean stored) {
        this.pager = pager;
        this.layout = layout;
        this.chunks = chunks;
        this.damage = damage;
        stride = layout.stride();
        count = layout.count();
        shift = layout.shift();
        mask = (1L << shift) - 1;
        blocksPerChunk = chunks.length == 0 ? 0 : layout.blocks(0);
        storedBlocks = stored && chunks.length > 0
                ? (long) (chunks.length - 1) * blocksPerChunk + layout.blocks(chunks.length - 1)
                : 0;
        uncheckedBlocks = storedBlocks;
        checkedBlocks = new long[(int) Math.ceilDiv(uncheckedBlocks, Long.SIZE)];
    }

    /** Makes a zeroed, writable section for a build. */
    public static Section allocate(Arena arena, int stride, long count) {
        var layout = new Layout(stride, count);
        long base = arena.allocate(Math.max(1, stride * count), 64).address();
        Posix.useHugePages(base, stride * count);
        long[] chunks = new long[layout.chunks()];
        for (int chunk = 0; chunk < chunks.length; chunk++) {
            chunks[chunk] = base + ((long) chunk << layout.shift()) * stride;
        }
        return new Section(layout, chunks, IllegalStateException::new, null, false);
    }

    public long count() {
        return count;
    }

    public int stride() {
        return stride;
    }

    public long bytes() {
        return count * stride;
    }

    /** Only for a segment that is read by ranges. */
    public RemoteSection remote() {
        return new RemoteSection(this, Objects.requireNonNull(pager));
    }

    public long address(long index) {
        Objects.checkIndex(index, count);
        int chunk = chunkOf(index);
        int offset = offsetOf(index);
        if (uncheckedBlocks != 0) {
            check(chunk, offset, stride);
        }
        return chunks[chunk] + offset;
    }

    /** The addresses of several items. Those that must come from the disk are asked for together, and not in turn. */
    public void addresses(int[] indexes, int items, long[] addresses) {
        for (int i = 0; i < items; i++) {
            Objects.checkIndex(indexes[i], count);
            addresses[i] = chunks[chunkOf(indexes[i])] + offsetOf(indexes[i]);
        }
        if (uncheckedBlocks != 0 && !areChecked(indexes, items)) {
            requestUnchecked(indexes, items);
            for (int i = 0; i < items; i++) {
                check(chunkOf(indexes[i]), offsetOf(indexes[i]), stride);
            }
        }
    }

    public int getInt(long index) {
        return Memory.getInt(address(index));
    }

    public long getLong(long index) {
        return Memory.getLong(address(index));
    }

    /** Copies the items from one index up to another. */
    public byte[] getBytes(long from, long to) {
        byte[] bytes = new byte[Math.toIntExact((to - from) * stride)];
        for (long index = from; index < to; ) {
            int items = contiguous(index, to);
            Memory.getBytes(addressOfRun(index, items), bytes, (int) (index - from) * stride, items * stride);
            index += items;
        }
        return bytes;
    }

    /** The same for a stored section, checked anew whatever was found before. */
    public byte[] copy(long from, long to) {
        Objects.checkFromToIndex(from, to, count);
        byte[] bytes = new byte[Math.toIntExact((to - from) * stride)];
        byte[] scratch = BLOCK.get();
        int done = 0;
        for (long index = from; index < to; index += contiguous(index, to)) {
            int chunk = chunkOf(index);
            int end = offsetOf(index) + contiguous(index, to) * stride;
            for (int offset = offsetOf(index); offset < end; ) {
                int block = offset / BLOCK_BYTES;
                int length = blockLength(chunk, block);
                Memory.getBytes(blockAddress(chunk, block), scratch, 0, length);
                requireChecksum(chunk, block, ByteBuffer.wrap(scratch, 0, length));
                int piece = Math.min(end - offset, length - offset % BLOCK_BYTES);
                System.arraycopy(scratch, offset % BLOCK_BYTES, bytes, done, piece);
                done += piece;
                offset += piece;
            }
        }
        return bytes;
    }

    /** One stored vector, checked as by {@link #copy}. */
    public float[] copyFloats(long index) {
        float[] values = new float[stride / Float.BYTES];
        ByteBuffer.wrap(copy(index, index + 1))
                .order(LITTLE_ENDIAN)
                .asFloatBuffer()
                .get(values);
        return values;
    }

    /** The same items with no checks, for a repair's guess at what a damaged block held. */
    public Section unchecked() {
        return new Section(layout, chunks, damage, pager, false);
    }

    /** One stored integer of the section's stride, checked as by {@link #copy}. */
    public long copyNumber(long index) {
        ByteBuffer bytes = ByteBuffer.wrap(copy(index, index + 1)).order(LITTLE_ENDIAN);
        return stride == Long.BYTES ? bytes.getLong() : bytes.getInt();
    }

    public void forEachInt(long from, long to, IntConsumer action) {
        for (long index = from; index < to; ) {
            int items = contiguous(index, to);
            long address = addressOfRun(index, items);
            for (int i = 0; i < items; i++) {
                action.accept(Memory.getInt(address + (long) i * Integer.BYTES));
            }
            index += items;
        }
    }

    /** Reads, in disk order, whatever has not been checked yet. It also makes a pass over the whole section fast. */
    public void checkAll() {
        for (int chunk = 0; chunk < chunks.length && uncheckedBlocks != 0; chunk++) {
            readAheadFrom(chunk);
            check(chunk, 0, layout.dataBytes(chunk));
        }
    }

    /** Checks every block anew, and tells the listener the size of each chunk that it has done. */
    void verify(LongConsumer progress) {
        for (int chunk = 0; chunk < chunks.length; chunk++) {
            readAheadFrom(chunk);
            for (int block = 0; block < layout.blocks(chunk); block++) {
                checkBlock(chunk, block, chunk * blocksPerChunk + block);
            }
            progress.accept(layout.storedBytes(chunk));
        }
    }

    /** Checks the block that holds the item anew, and returns the index of the first item after that block. */
    long recheckBlockOf(long index) {
        Objects.checkIndex(index, count);
        int chunk = chunkOf(index);
        int block = offsetOf(index) / BLOCK_BYTES;
        verifyBlock(chunk, block);
        return ((long) chunk << shift) + (block * BLOCK_BYTES + blockLength(chunk, block)) / stride;
    }

    /** Has every block checked again when it is next read. */
    void forgetChecks() {
        synchronized (checkedBlocks) {
            Arrays.fill(checkedBlocks, 0);
            uncheckedBlocks = storedBlocks;
        }
    }

    private void readAheadFrom(int chunk) {
        if (pager != null) {
            if (chunk == 0) {
                remote().loadAll();
            }
            return;
        }
        if (chunk == 0) {
            Posix.readAhead(chunks[0], layout.storedBytes(0));
        }
        if (chunk + 1 < chunks.length) {
            Posix.readAhead(chunks[chunk + 1], layout.storedBytes(chunk + 1));
        }
    }

    /** How many of the items from one index up to another lie side by side with the first. */
    int contiguous(long from, long to) {
        return (int) Math.min(to - from, mask + 1 - (from & mask));
    }

    /** The address of items that lie in one chunk. */
    public long addressOfRun(long index, int items) {
        Objects.checkFromIndexSize(index, items, count);
        int chunk = chunkOf(index);
        int offset = offsetOf(index);
        if (uncheckedBlocks != 0) {
            check(chunk, offset, items * stride);
        }
        return chunks[chunk] + offset;
    }

    int chunkOf(long index) {
        return (int) (index >>> shift);
    }

    int offsetOf(long index) {
        return (int) (index & mask) * stride;
    }

    /** A quick test with no branch. It says no for items that may span more than two blocks. */
    private boolean areChecked(int[] indexes, int items) {
        long all = stride <= BLOCK_BYTES ? 1 : 0;
        for (int i = 0; i < items; i++) {
            int blocksBefore = chunkOf(indexes[i]) * blocksPerChunk;
            int first = blocksBefore + (offsetOf(indexes[i]) >>> BLOCK_SHIFT);
            int last = blocksBefore + ((offsetOf(indexes[i]) + stride - 1) >>> BLOCK_SHIFT);
            all &= (checkedBlocks[first >>> 6] >>> first) & (checkedBlocks[last >>> 6] >>> last);
        }
        return all != 0;
    }

    /** Starts to read the unchecked blocks of the items, and their checksums. */
    private void requestUnchecked(int[] indexes, int items) {
        for (int i = 0; i < items; i++) {
            int chunk = chunkOf(indexes[i]);
            int offset = offsetOf(indexes[i]);
            int first = offset / BLOCK_BYTES;
            int last = (offset + stride - 1) / BLOCK_BYTES;
            if (!areChecked(chunk, first, last)) {
                Posix.readAhead(chunks[chunk] + (long) first * BLOCK_BYTES, (last - first + 1L) * BLOCK_BYTES);
                Posix.readAhead(checksumAddress(chunk, first), Integer.BYTES);
            }
        }
    }

    private boolean areChecked(int chunk, int firstBlock, int lastBlock) {
        for (int block = firstBlock; block <= lastBlock; block++) {
            if (!isChecked(chunk * blocksPerChunk + block)) {
                return false;
            }
        }
        return true;
    }

    private boolean isChecked(int number) {
        return (checkedBlocks[number >>> 6] & (1L << number)) != 0;
    }

    private long checksumAddress(int chunk, int block) {
        return chunks[chunk] + layout.dataBytes(chunk) + (long) block * Integer.BYTES;
    }

    private void check(int chunk, int offset, int length) {
        for (int block = offset / BLOCK_BYTES; block <= (offset + length - 1) / BLOCK_BYTES; block++) {
            int number = chunk * blocksPerChunk + block;
            if (!isChecked(number)) {
                checkBlock(chunk, block, number);
            }
        }
    }

    private int blockLength(int chunk, int block) {
        return Math.min(BLOCK_BYTES, layout.dataBytes(chunk) - block * BLOCK_BYTES);
    }

    Layout layout() {
        return layout;
    }

    Extent chunkExtent(int chunk) {
        return new Extent(chunks[chunk], layout.dataBytes(chunk));
    }

    Extent blockExtent(int chunk, int block) {
        return new Extent(chunks[chunk] + (long) block * BLOCK_BYTES, blockLength(chunk, block));
    }

    /** Every block passes here before it is first read, so this is where one that lies in an object store is fetched. */
    private long blockAddress(int chunk, int block) {
        if (pager != null) {
            pager.require(blockExtent(chunk, block), chunkExtent(chunk));
        }
        return chunks[chunk] + (long) block * BLOCK_BYTES;
    }

    private void verifyBlock(int chunk, int block) {
        requireChecksum(chunk, block, Memory.view(blockAddress(chunk, block), blockLength(chunk, block)));
    }

    void requireChecksum(int chunk, int block, ByteBuffer bytes) {
        if (Memory.checksum(bytes) != Memory.getInt(checksumAddress(chunk, block))) {
            // It may have passed before, and searches must not go on trusting that.
            if (isChecked(chunk * blocksPerChunk + block)) {
                forgetChecks();
            }
            throw damage.apply("fails its checksum in block " + (chunk * blocksPerChunk + block));
        }
    }

    private void checkBlock(int chunk, int block, int number) {
        verifyBlock(chunk, block);
        synchronized (checkedBlocks) {
            if (!isChecked(number)) {
                checkedBlocks[number >>> 6] |= 1L << number;
                uncheckedBlocks--;
            }
        }
    }
}
