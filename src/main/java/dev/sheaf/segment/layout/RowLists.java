package dev.sheaf.segment.layout;

import dev.sheaf.storage.Memory;

/** Lists of rows: the rows end to end in one section, and where each list ends in another. */
public record RowLists(Section ends, Section rows) {

    /** The position of a list's first row; for the number of lists, that of the end. */
    public long start(long list) {
        return list == 0 ? 0 : ends.getLong(list - 1);
    }

    /** Sets the bit of each row from one position up to another. A call for each row would take half as long again. */
    public void mark(long from, long to, long[] words) {
        for (long position = from; position < to; ) {
            int run = rows.contiguous(position, to);
            long address = rows.addressOfRun(position, run);
            for (int i = 0; i < run; i++) {
                int row = Memory.getInt(address + (long) i * Integer.BYTES);
                words[row >>> 6] |= 1L << row;
            }
            position += run;
        }
    }
}
