package dev.sheaf.segment.build;

import dev.sheaf.storage.Memory;
import java.lang.foreign.Arena;
import java.util.Arrays;
import java.util.Objects;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** An array of integers, zero at first, on the heap or in a {@link Workspace}'s scratch file. */
public final class Ints {
    private final int @Nullable [] array;
    private final long address;
    private final int length;

    private Ints(int @Nullable [] array, long address, int length) {
        this.array = array;
        this.address = address;
        this.length = length;
    }

    static Ints of(int[] array) {
        return new Ints(array, 0, array.length);
    }

    static Ints allocate(Arena arena, int length) {
        return new Ints(
                null,
                arena.allocate((long) length * Integer.BYTES, Integer.BYTES).address(),
                length);
    }

    /** The first, and those of the second that it lacks. The first must be short. */
    static int[] union(int[] first, int[] second) {
        int[] both = Arrays.copyOf(first, first.length + second.length);
        int count = first.length;
        for (int value : second) {
            int matches = 0;
            for (int other : first) {
                matches += other == value ? 1 : 0;
            }
            both[count] = value;
            count += matches == 0 ? 1 : 0;
        }
        return Arrays.copyOf(both, count);
    }

    public int length() {
        return length;
    }

    public int get(int index) {
        return array != null ? array[index] : Memory.getInt(addressOf(index));
    }

    public void set(int index, int value) {
        if (array != null) {
            array[index] = value;
        } else {
            Memory.putInt(addressOf(index), value);
        }
    }

    /** Adds one, and returns the value before. */
    int increment(int index) {
        int before = get(index);
        set(index, before + 1);
        return before;
    }

    public Ints setAll(IntUnaryOperator valueAt) {
        for (int index = 0; index < length; index++) {
            set(index, valueAt.applyAsInt(index));
        }
        return this;
    }

    IntStream stream() {
        return IntStream.range(0, length).map(this::get);
    }

    private long addressOf(int index) {
        return address + (long) Objects.checkIndex(index, length) * Integer.BYTES;
    }
}
