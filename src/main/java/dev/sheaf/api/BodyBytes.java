package dev.sheaf.api;

import io.vertx.core.buffer.Buffer;
import java.util.ArrayList;
import java.util.List;

/** Collects a body in blocks, so that an event loop never allocates or copies a large array. */
final class BodyBytes {
    /** A body of up to this size is one block, and never waits for memory. */
    static final int SMALL = 128 << 10;

    private final long declaredLength;
    private final List<byte[]> blocks = new ArrayList<>(1);
    private int length;

    /** The declared length is -1 for a chunked body. */
    BodyBytes(long declaredLength) {
        this.declaredLength = declaredLength;
    }

    int length() {
        return length;
    }

    void append(Buffer chunk) {
        for (int from = 0; from < chunk.length(); ) {
            int used = length % SMALL;
            if (used == 0) {
                blocks.add(new byte[declaredLength < 0 ? SMALL : (int) Math.min(SMALL, declaredLength - length)]);
            }
            int count = Math.min(chunk.length() - from, SMALL - used);
            chunk.getBytes(from, from + count, blocks.getLast(), used);
            from += count;
            length += count;
        }
    }

    /** Returns the body, and lets go of it. */
    byte[] take() {
        if (blocks.size() == 1 && blocks.getFirst().length == length) {
            return blocks.removeFirst();
        }
        byte[] whole = new byte[length];
        for (int i = 0; i < blocks.size(); i++) {
            System.arraycopy(blocks.get(i), 0, whole, i * SMALL, Math.min(SMALL, length - i * SMALL));
        }
        discard();
        return whole;
    }

    void discard() {
        blocks.clear();
    }
}
