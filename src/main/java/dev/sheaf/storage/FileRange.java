package dev.sheaf.storage;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;

/** Some bytes of a file. */
public record FileRange(long position, int length) {
    public long end() {
        return position + length;
    }

    /** Returns fewer bytes if the file ends first. */
    public ByteBuffer read(FileChannel channel) throws IOException {
        ByteBuffer bytes = ByteBuffer.allocate(length);
        for (int read = 0; read >= 0 && bytes.hasRemaining(); ) {
            read = channel.read(bytes, position + bytes.position());
        }
        return bytes.flip();
    }
}
