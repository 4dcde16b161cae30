package dev.sheaf.segment;

import java.util.Arrays;

/** A list of byte strings: their bytes end to end in one section, and where each ends in another. */
record ByteStrings(Section ends, Section bytes) {

    long count() {
        return ends.count();
    }

    byte[] get(long index) {
        return bytes.getBytes(index == 0 ? 0 : ends.getLong(index - 1), ends.getLong(index));
    }

    /** In a sorted list, the index of the first string that is not less than the given one. */
    long ceiling(byte[] wanted) {
        return Bisect.first(0, count(), index -> Arrays.compareUnsigned(get(index), wanted) >= 0);
    }

    /** In a sorted list, the index of the given string, or -1. */
    long indexOf(byte[] wanted) {
        long index = ceiling(wanted);
        return index < count() && Arrays.equals(get(index), wanted) ? index : -1;
    }

    boolean isStrictlySorted() {
        for (long index = 1; index < count(); index++) {
            if (Arrays.compareUnsigned(get(index - 1), get(index)) >= 0) {
                return false;
            }
        }
        return true;
    }

    record Writer(SectionWriter ends, SectionWriter bytes) {
        void add(byte[] string) {
            bytes.putBytes(string);
            ends.putLong(bytes.count());
        }
    }
}
