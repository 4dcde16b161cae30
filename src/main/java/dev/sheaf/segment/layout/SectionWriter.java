package dev.sheaf.segment.layout;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import dev.sheaf.storage.Memory;
import java.nio.ByteBuffer;
import java.util.function.ObjIntConsumer;

/** Collects one section's items, and hands over each chunk with its checksums as it fills. */
public final class SectionWriter {
    private final int stride;
    private final int chunkBytes;
    private final ObjIntConsumer<ByteBuffer> chunks;
    private ByteBuffer buffer = ByteBuffer.allocate(0);
    private int chunksWritten;
    private long bytes;

    /** The receiver may keep the buffers that it is given. */
    SectionWriter(int stride, ObjIntConsumer<ByteBuffer> chunks) {
        this.stride = stride;
        this.chunks = chunks;
        chunkBytes = stride << new Section.Layout(stride, 0).shift();
    }

    public long count() {
        return bytes / stride;
    }

    public void putInt(int value) {
        room(Integer.BYTES).putInt(value);
    }

    public void putLong(long value) {
        room(Long.BYTES).putLong(value);
    }

    public void putFloat(float value) {
        room(Float.BYTES).putFloat(value);
    }

    /** Writes one item. */
    public void putFloats(float[] values) {
        ByteBuffer target = room(stride);
        target.asFloatBuffer().put(values);
        target.position(target.position() + stride);
    }

    /** Copies one item from native memory. */
    public void putItem(long address) {
        ByteBuffer target = room(stride);
        Memory.getBytes(address, target.array(), target.arrayOffset() + target.position(), stride);
        target.position(target.position() + stride);
    }

    public void putBytes(byte[] values) {
        for (int done = 0; done < values.length; ) {
            int piece = Math.min(values.length - done, chunkBytes - (int) (bytes % chunkBytes));
            room(piece).put(values, done, piece);
            done += piece;
        }
    }

    /** Writes bytes that can then be read in place, after zeros if they would cross chunks. Returns where they start. */
    public long putInOneChunk(byte[] values) {
        int left = chunkBytes - (int) (bytes % chunkBytes);
        if (values.length > left) {
            putBytes(new byte[left]);
        }
        putBytes(values);
        return bytes - values.length;
    }

    /** Copies all the items of a section of the same kind, checking them as it does. */
    public void putAll(Section items) {
        for (long from = 0, step = chunkBytes / stride; from < items.count(); from += step) {
            putBytes(items.copy(from, Math.min(items.count(), from + step)));
        }
    }

    /** Hands over the chunk in hand. Call it once more after the last item. */
    public void flush() {
        int dataBytes = buffer.position();
        if (dataBytes > 0) {
            for (int offset = 0; offset < dataBytes; offset += Section.BLOCK_BYTES) {
                buffer.putInt(Memory.checksum(buffer.slice(offset, Math.min(Section.BLOCK_BYTES, dataBytes - offset))));
            }
            chunks.accept(buffer.flip(), chunksWritten++);
            buffer = ByteBuffer.allocate(0);
        }
    }

    private ByteBuffer room(int length) {
        if (buffer.position() == chunkBytes) {
            flush();
        }
        int needed = buffer.position() + length;
        if (withChecksums(needed) > buffer.capacity()) {
            int capacity = chunksWritten > 0 ? chunkBytes : Math.min(chunkBytes, 2 * needed);
            buffer = ByteBuffer.allocate(withChecksums(capacity))
                    .order(LITTLE_ENDIAN)
                    .put(buffer.flip());
        }
        bytes += length;
        return buffer;
    }

    private static int withChecksums(int dataBytes) {
        return dataBytes + (dataBytes / Section.BLOCK_BYTES + 1) * Integer.BYTES;
    }
}
