package dev.sheaf.cli.formats.arrays;

import io.jhdf.checksum.ChecksumUtils;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.channels.NonWritableChannelException;
import java.nio.channels.SeekableByteChannel;
import java.util.NavigableMap;
import java.util.TreeMap;

/**
 * A view of an HDF5 file in which layout messages of version 5 say that they are of version 4. HDF5 2 writes them for
 * compressed chunks under libver="latest", and jHDF refuses them by their number alone. They only widen the sizes in a
 * chunk index, whose width jHDF takes from the index itself.
 */
final class Hdf5Layout4Channel implements SeekableByteChannel {
    private static final int HEADER = 0x5244484f; // "OHDR"
    private static final int CONTINUATION = 0x4b48434f; // "OCHK"
    private static final int LAYOUT_MESSAGE = 8;
    private static final int CHECKSUM_BYTES = Integer.BYTES;
    private static final int LONGEST_PREFIX = 34;
    private static final int MOST_HEADER_BYTES = 1 << 20;

    private static final int TRACKS_CREATION_ORDER = 4;
    private static final int HAS_ATTRIBUTE_LIMITS = 16;
    private static final int HAS_TIMES = 32;

    private final FileChannel file;
    private final NavigableMap<Long, Byte> changes = new TreeMap<>();
    private long position;

    /** As the last header's flags say, which hold for its continuations too. */
    private int messagePrefixBytes = 4;

    /** The file stays the caller's to close. */
    Hdf5Layout4Channel(FileChannel file) {
        this.file = file;
    }

    @Override
    public int read(ByteBuffer target) throws IOException {
        int start = target.position();
        int count = file.read(target, position);
        if (count <= 0) {
            return count;
        }
        // jHDF reads a header from its first byte on, and a continuation whole.
        int signature = count < Integer.BYTES
                ? 0
                : target.slice(start, count).order(ByteOrder.LITTLE_ENDIAN).getInt();
        if (signature == HEADER) {
            relabelHeader();
        } else if (signature == CONTINUATION) {
            relabel(Integer.BYTES, count - Integer.BYTES - CHECKSUM_BYTES);
        }
        changes.subMap(position, position + count)
                .forEach((at, value) -> target.put(start + (int) (at - position), value));
        position += count;
        return count;
    }

    private void relabelHeader() throws IOException {
        ByteBuffer prefix = bytesHere(LONGEST_PREFIX);
        int flags = prefix.get(5);
        int sizeAt = 6 + ((flags & HAS_TIMES) == 0 ? 0 : 16) + ((flags & HAS_ATTRIBUTE_LIMITS) == 0 ? 0 : 4);
        int sizeBytes = 1 << (flags & 3);
        messagePrefixBytes = (flags & TRACKS_CREATION_ORDER) == 0 ? 4 : 6;
        relabel(sizeAt + sizeBytes, prefix.getLong(sizeAt) & (-1L >>> (Long.SIZE - Byte.SIZE * sizeBytes)));
    }

    /** A block that fails its checksum is damaged, or is data that looks like a header, and stays as it is. */
    private void relabel(int firstMessage, long messageBytes) throws IOException {
        if (messageBytes < 0 || messageBytes > MOST_HEADER_BYTES) {
            return;
        }
        int end = firstMessage + (int) messageBytes;
        ByteBuffer block = bytesHere(end + CHECKSUM_BYTES);
        if (ChecksumUtils.checksum(block.slice(0, end)) != block.getInt(end)) {
            return;
        }
        for (int at = firstMessage; at + messagePrefixBytes < end; at += messagePrefixBytes + block.getChar(at + 1)) {
            int version = at + messagePrefixBytes;
            if (block.get(at) == LAYOUT_MESSAGE && block.get(version) == 5) {
                block.put(version, (byte) 4).putInt(end, ChecksumUtils.checksum(block.slice(0, end)));
                changes.put(position + version, block.get(version));
                for (int i = end; i < end + CHECKSUM_BYTES; i++) {
                    changes.put(position + i, block.get(i));
                }
            }
        }
    }

    /** Past the end of the file there are zeros. */
    private ByteBuffer bytesHere(int count) throws IOException {
        ByteBuffer bytes = ByteBuffer.allocate(count).order(ByteOrder.LITTLE_ENDIAN);
        file.read(bytes, position);
        return bytes.clear();
    }

    @Override
    public long position() {
        return position;
    }

    @Override
    public SeekableByteChannel position(long newPosition) {
        position = newPosition;
        return this;
    }

    @Override
    public long size() throws IOException {
        return file.size();
    }

    @Override
    public int write(ByteBuffer source) {
        throw new NonWritableChannelException();
    }

    @Override
    public SeekableByteChannel truncate(long size) {
        throw new NonWritableChannelException();
    }

    @Override
    public boolean isOpen() {
        return file.isOpen();
    }

    @Override
    public void close() {}
}
