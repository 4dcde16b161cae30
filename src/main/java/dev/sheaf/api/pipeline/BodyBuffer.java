package dev.sheaf.api.pipeline;

import dev.sheaf.api.admission.RequestMemory;
import io.vertx.core.buffer.Buffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Collects a body in blocks, so that an event loop never allocates or copies a large array. */
final class BodyBuffer {
    /** A body of up to this size is one block. */
    static final int SMALL = RequestMemory.SMALL_BODY;

    private static final int GROWTH = 4;

    private final long declaredLength;
    private final List<byte[]> blocks = new ArrayList<>(1);
    private int length;

    /** The declared length is -1 for a chunked body. */
    BodyBuffer(long declaredLength) {
        this.declaredLength = declaredLength;
    }

    int length() {
        return length;
    }

    /** The first block grows with what has arrived, so that a length that is only declared costs nothing. */
    int firstBlockSize(long arrived) {
        return (int) Math.min(GROWTH * arrived, declaredLength < 0 ? SMALL : Math.min(SMALL, declaredLength));
    }

    void append(Buffer chunk) {
        for (int from = 0; from < chunk.length(); ) {
            int used = length % SMALL;
            int count = Math.min(chunk.length() - from, SMALL - used);
            if (length == 0) {
                blocks.add(new byte[firstBlockSize(count)]);
            } else if (used == 0) {
                blocks.add(new byte[declaredLength < 0 ? SMALL : (int) Math.min(SMALL, declaredLength - length)]);
            } else if (used + count > blocks.getLast().length) {
                blocks.set(0, Arrays.copyOf(blocks.getFirst(), firstBlockSize(used + count)));
            }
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
