package dev.sheaf.cli.transfer;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sheaf.api.security.Digests;
import java.nio.ByteBuffer;

/** The keys written so far, as 64-bit hashes in an open table that takes at most a quarter of the heap. */
final class SeenKeys {
    private final int mostSlots;
    private long[] slots = new long[1 << 10];
    private int count;

    SeenKeys() {
        this(Integer.highestOneBit(Math.clamp(Runtime.getRuntime().maxMemory() / 4 / Long.BYTES, 1 << 10, 1 << 28)));
    }

    SeenKeys(int mostSlots) {
        this.mostSlots = mostSlots;
    }

    /** Returns true if the key has been here before. Once the table is full, new keys are not remembered. */
    boolean repeats(String key) {
        long hash = ByteBuffer.wrap(Digests.sha256(key.getBytes(UTF_8))).getLong() | 1;
        int slot = slotOf(hash);
        if (slots[slot] != 0) {
            return true;
        }
        if (!isFull()) {
            slots[slot] = hash;
            if (++count >= slots.length / 4 * 3 && slots.length < mostSlots) {
                grow();
            }
        }
        return false;
    }

    boolean isFull() {
        return count >= mostSlots / 4 * 3;
    }

    int count() {
        return count;
    }

    private int slotOf(long hash) {
        int slot = (int) (hash >>> 32) & (slots.length - 1);
        while (slots[slot] != 0 && slots[slot] != hash) {
            slot = (slot + 1) & (slots.length - 1);
        }
        return slot;
    }

    private void grow() {
        long[] old = slots;
        slots = new long[old.length * 2];
        for (long hash : old) {
            if (hash != 0) {
                slots[slotOf(hash)] = hash;
            }
        }
    }
}
