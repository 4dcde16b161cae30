package dev.sheaf.segment.layout;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import dev.sheaf.storage.Memory;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.function.LongConsumer;
import java.util.function.ObjLongConsumer;

/** A list of byte strings: their bytes end to end in one section, and where each ends in another. */
public record ByteStrings(Section ends, Section bytes) {

    /** The first byte string that sorts after this one. */
    public static byte[] after(byte[] string) {
        return Arrays.copyOf(string, string.length + 1);
    }

    public long count() {
        return ends.count();
    }

    public byte[] get(long index) {
        return bytes.getBytes(start(index), ends.getLong(index));
    }

    /** Fetches the strings from an object store, in two round trips at most. */
    public void load(int[] indexes) {
        ends.remote()
                .load(Arrays.stream(indexes)
                        .mapToObj(index -> new ItemRange(Math.max(0, index - 1), index + 1L))
                        .toList());
        bytes.remote()
                .load(Arrays.stream(indexes)
                        .mapToObj(index -> new ItemRange(start(index), ends.getLong(index)))
                        .toList());
    }

    /** As {@link #get}, checked as by {@link Section#copy}. */
    public byte[] copy(long index) {
        ByteBuffer bounds =
                ByteBuffer.wrap(ends.copy(Math.max(0, index - 1), index + 1)).order(LITTLE_ENDIAN);
        long start = index == 0 ? 0 : bounds.getLong();
        return bytes.copy(start, bounds.getLong());
    }

    /** In a sorted list, the index of the first string that is not less than the given one. */
    public long ceiling(byte[] wanted) {
        return ceiling(wanted, 0, count());
    }

    /** In a sorted list, the index of the given string, or -1. */
    public long indexOf(byte[] wanted) {
        return indexOf(wanted, 0, count());
    }

    /** The same, in a sorted stretch of the list. */
    public long indexOf(byte[] wanted, long from, long to) {
        long index = ceiling(wanted, from, to);
        return index < to && compare(index, wanted) == 0 ? index : -1;
    }

    /** As {@link #ceiling}, with the bytes that decide it checked anew. */
    public long checkedCeiling(byte[] wanted) {
        long index = ceiling(wanted);
        recheckAround(index, new Recheck(ends), new Recheck(bytes));
        return index;
    }

    /**
     * In a sorted list, visits in order the index of each wanted string that it has. Those must be sorted too. The bytes
     * that decide whether it has them are checked anew.
     */
    public void findAll(List<byte[]> wanted, LongConsumer found) {
        var endsCheck = new Recheck(ends);
        var bytesCheck = new Recheck(bytes);
        ceilings(wanted, 0, count(), (string, index) -> {
            recheckAround(index, endsCheck, bytesCheck);
            if (index < count() && compare(index, string) == 0) {
                found.accept(index);
            }
        });
    }

    /** The middle string's place halves the search for all the others. */
    private void ceilings(List<byte[]> wanted, long from, long to, ObjLongConsumer<byte[]> visit) {
        if (wanted.isEmpty()) {
            return;
        }
        int middle = wanted.size() / 2;
        long index = ceiling(wanted.get(middle), from, to);
        ceilings(wanted.subList(0, middle), from, index, visit);
        visit.accept(wanted.get(middle), index);
        ceilings(wanted.subList(middle + 1, wanted.size()), index, to, visit);
    }

    /** A bisection that a bad string misleads ends beside that string, so the two around its result are enough. */
    private void recheckAround(long index, Recheck endsCheck, Recheck bytesCheck) {
        long first = Math.max(0, index - 1);
        long end = Math.min(count(), index + 1);
        endsCheck.cover(Math.max(0, first - 1), end);
        bytesCheck.cover(start(first), start(end));
    }

    private long ceiling(byte[] wanted, long from, long to) {
        return Bisect.first(from, to, index -> compare(index, wanted) >= 0);
    }

    /** Compares in place, since most strings differ early. */
    private int compare(long index, byte[] other) {
        long start = start(index);
        long length = ends.getLong(index) - start;
        long end = start + Math.min(length, other.length);
        for (int i = 0; start + i < end; ) {
            int run = bytes.contiguous(start + i, end);
            long address = bytes.addressOfRun(start + i, run);
            for (long stop = address + run; address != stop; address++, i++) {
                int order = Byte.compareUnsigned(Memory.getByte(address), other[i]);
                if (order != 0) {
                    return order;
                }
            }
        }
        return Long.compare(length, other.length);
    }

    private long start(long index) {
        return index == 0 ? 0 : ends.getLong(index - 1);
    }

    public boolean isStrictlySorted() {
        for (long index = 1; index < count(); index++) {
            if (Arrays.compareUnsigned(get(index - 1), get(index)) >= 0) {
                return false;
            }
        }
        return true;
    }

    public record Writer(SectionWriter ends, SectionWriter bytes) {
        public void add(byte[] string) {
            bytes.putBytes(string);
            ends.putLong(bytes.count());
        }
    }
}
