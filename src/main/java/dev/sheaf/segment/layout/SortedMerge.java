package dev.sheaf.segment.layout;

import java.util.Arrays;
import java.util.PriorityQueue;
import java.util.function.LongFunction;
import java.util.function.LongPredicate;

/** Walks several sorted lists of byte strings as one. */
public final class SortedMerge {
    private static final class Cursor {
        final int source;
        final long end;
        final LongPredicate included;
        final LongFunction<byte[]> strings;
        long index;
        byte[] string = {};

        Cursor(int source, long index, long end, LongPredicate included, LongFunction<byte[]> strings) {
            this.source = source;
            this.index = index;
            this.end = end;
            this.included = included;
            this.strings = strings;
        }
    }

    private final PriorityQueue<Cursor> cursors =
            new PriorityQueue<>((first, second) -> Arrays.compareUnsigned(first.string, second.string));

    /** Adds the included entries of one list, from one index up to another. */
    public void add(int source, long from, long to, LongPredicate included, LongFunction<byte[]> strings) {
        enqueue(new Cursor(source, from, to, included, strings));
    }

    public boolean isEmpty() {
        return cursors.isEmpty();
    }

    /** The least string that has not been passed. */
    public byte[] string() {
        return cursors.element().string;
    }

    public int source() {
        return cursors.element().source;
    }

    public long index() {
        return cursors.element().index;
    }

    public void advance() {
        Cursor cursor = cursors.remove();
        cursor.index++;
        enqueue(cursor);
    }

    private void enqueue(Cursor cursor) {
        while (cursor.index < cursor.end && !cursor.included.test(cursor.index)) {
            cursor.index++;
        }
        if (cursor.index < cursor.end) {
            cursor.string = cursor.strings.apply(cursor.index);
            cursors.add(cursor);
        }
    }
}
