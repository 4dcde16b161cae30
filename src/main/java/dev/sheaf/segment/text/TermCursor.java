package dev.sheaf.segment.text;

import static dev.sheaf.segment.text.TextSections.BLOCK;

import dev.sheaf.segment.layout.Section;
import dev.sheaf.storage.Memory;
import dev.sheaf.text.Bm25;

/**
 * Moves forward through the rows that have one term. The postings of a block have one width in bits, so it finds a row
 * by bisection in place, and never unpacks a block.
 */
public final class TermCursor {
    public static final int END = Integer.MAX_VALUE;

    private final TextField field;
    private final Section blocks;
    private final Section postings;
    private final long number;
    private final Bm25 storedUnder;
    private final int rowCount;
    private final float leastDamping;
    private final long firstBlock;
    private final long endBlock;

    private long block;
    private int blockLastRow;
    private float blockDamping;
    private int blockSize;
    private int baseRow;
    private long address;
    private int width;
    private int rowShift;
    private int lengthBits;

    private int position;
    private int row;
    private long posting;

    TermCursor(TextField field, long number, Bm25 storedUnder) {
        this.field = field;
        this.number = number;
        this.storedUnder = storedUnder;
        TextSections sections = field.sections();
        blocks = sections.blocks();
        postings = sections.postings();
        long info = sections.termInfo().address(number);
        rowCount = Memory.getInt(info);
        leastDamping = Memory.getFloat(info + Integer.BYTES);
        firstBlock = Memory.getLong(info + Long.BYTES);
        endBlock = firstBlock + Math.ceilDiv(rowCount, BLOCK);
        rewind();
    }

    /** Goes back to before the first row. */
    public void rewind() {
        block = firstBlock - 1;
        blockLastRow = -1;
        row = -1;
    }

    /** How many rows have the term, dead ones included. */
    public int rowCount() {
        return rowCount;
    }

    /** The statistics under which this cursor's dampings were worked out. */
    public Bm25 storedUnder() {
        return storedUnder;
    }

    /** The damping of the term's best row. */
    public float leastDamping() {
        return leastDamping;
    }

    /** The damping of the best row in the present block. */
    public float blockDamping() {
        return blockDamping;
    }

    /** No row from the present one up to {@code end} has a smaller damping. It looks at a few blocks at most. */
    public float leastDampingBefore(int end, int mostBlocks) {
        float least = blockDamping;
        int lastRow = blockLastRow;
        for (long next = block + 1; lastRow < end - 1 && next < endBlock; next++) {
            if (next - block == mostBlocks) {
                return leastDamping;
            }
            long entry = blocks.address(next);
            lastRow = Memory.getInt(entry);
            least = Math.min(least, Memory.getFloat(entry + Integer.BYTES));
        }
        return least;
    }

    public int blockLastRow() {
        return blockLastRow;
    }

    public int row() {
        return row;
    }

    /** How often the present row has the term. */
    public int frequency() {
        return (int) ((posting & ((1L << rowShift) - 1)) >>> lengthBits) + 1;
    }

    /** How many tokens the present row has. */
    public int length() {
        int length = (int) posting & ((1 << lengthBits) - 1);
        return length == 0 ? field.length(row) : length;
    }

    /** Moves on from a row to the next, and returns it, or {@link #END}. */
    public int next() {
        if (row != blockLastRow) {
            return moveTo(position + 1);
        }
        return enter(block + 1) ? moveTo(0) : END;
    }

    /** Moves to the first row that is not before the target, unless it is there already. Returns it, or {@link #END}. */
    public int advance(int target) {
        if (row >= target) {
            return row;
        }
        int from = position + 1;
        if (target > blockLastRow) {
            if (!enter(firstBlockReaching(target))) {
                return END;
            }
            from = 0;
        }
        long wanted = (long) (target - baseRow) << rowShift;
        if (postingAt(from) < wanted) {
            // The posting at 'from' stays too small and the block's last is large enough. No branch is unforeseeable.
            for (int span = blockSize - 1 - from; span > 1; span -= span >>> 1) {
                int half = span >>> 1;
                from += half & (int) ((postingAt(from + half) - wanted) >> 63);
            }
            from++;
        }
        return moveTo(from);
    }

    long number() {
        return number;
    }

    /** Gallops, as the target is usually near. */
    private long firstBlockReaching(int target) {
        long low = block + 1;
        long high = low;
        for (int step = 1; high < endBlock && blocks.getInt(high) < target; step *= 2) {
            low = high + 1;
            high += step;
        }
        high = Math.min(high, endBlock);
        while (low < high) {
            long middle = (low + high) >>> 1;
            if (blocks.getInt(middle) < target) {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        return low;
    }

    private boolean enter(long next) {
        if (next >= endBlock) {
            row = END;
            return false;
        }
        baseRow = next == block + 1 ? blockLastRow + 1 : blocks.getInt(next - 1) + 1;
        block = next;
        long entry = blocks.address(next);
        blockLastRow = Memory.getInt(entry);
        blockDamping = Memory.getFloat(entry + Integer.BYTES);
        long place = Memory.getLong(entry + Long.BYTES);
        lengthBits = (int) place & 63;
        rowShift = lengthBits + ((int) (place >>> 6) & 63);
        width = rowShift + ((int) (place >>> 12) & 63);
        blockSize = (int) Math.min(BLOCK, rowCount - (next - firstBlock) * BLOCK);
        address = postings.addressOfRun(place >>> 18, Math.ceilDiv(blockSize * width, Byte.SIZE));
        return true;
    }

    private int moveTo(int index) {
        posting = postingAt(index);
        position = index;
        row = baseRow + (int) (posting >>> rowShift);
        return row;
    }

    private long postingAt(int index) {
        int bit = index * width;
        return (Memory.getLong(address + (bit >>> 3)) >>> (bit & 7)) & ((1L << width) - 1);
    }
}
