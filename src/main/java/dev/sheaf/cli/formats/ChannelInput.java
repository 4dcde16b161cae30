package dev.sheaf.cli.formats;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;

/** Reads a file from a position of its own, so that several streams can share one channel. It never closes that. */
public final class ChannelInput extends InputStream {
    private final FileChannel channel;
    private final ByteBuffer buffer = ByteBuffer.allocate(1 << 12).flip();
    private long filled;

    public ChannelInput(FileChannel channel, long position) {
        this.channel = channel;
        filled = position;
    }

    /** Where the next byte comes from. */
    public long position() {
        return filled - buffer.remaining();
    }

    @Override
    public int read() throws IOException {
        if (!buffer.hasRemaining()) {
            fill(buffer.clear());
            buffer.flip();
        }
        return buffer.hasRemaining() ? Byte.toUnsignedInt(buffer.get()) : -1;
    }

    @Override
    public int read(byte[] target, int offset, int length) throws IOException {
        if (!buffer.hasRemaining()) {
            // The channel copies through native memory of the size asked for.
            return fill(ByteBuffer.wrap(target, offset, Math.min(length, 1 << 20)));
        }
        int count = Math.min(length, buffer.remaining());
        buffer.get(target, offset, count);
        return count;
    }

    private int fill(ByteBuffer target) throws IOException {
        int count = channel.read(target, filled);
        filled += Math.max(count, 0);
        return count;
    }
}
