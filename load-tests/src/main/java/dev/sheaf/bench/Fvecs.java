package dev.sheaf.bench;

import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Reads files in which each vector is its dimension and then its floats, all little-endian. */
public final class Fvecs {
    private static final ValueLayout.OfInt INT = ValueLayout.JAVA_INT.withOrder(ByteOrder.LITTLE_ENDIAN);
    private static final ValueLayout.OfFloat FLOAT = ValueLayout.JAVA_FLOAT.withOrder(ByteOrder.LITTLE_ENDIAN);

    private Fvecs() {}

    public static List<float[]> read(Path file, int atMost) throws IOException {
        try (Arena arena = Arena.ofConfined();
                FileChannel channel = FileChannel.open(file)) {
            MemorySegment bytes = channel.map(FileChannel.MapMode.READ_ONLY, 0, channel.size(), arena);
            List<float[]> vectors = new ArrayList<>();
            long offset = 0;
            while (offset < bytes.byteSize() && vectors.size() < atMost) {
                long length = (long) bytes.get(INT, offset) * Float.BYTES;
                vectors.add(bytes.asSlice(offset + Integer.BYTES, length).toArray(FLOAT));
                offset += Integer.BYTES + length;
            }
            return vectors;
        }
    }
}
