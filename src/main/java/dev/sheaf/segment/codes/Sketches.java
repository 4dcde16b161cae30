package dev.sheaf.segment.codes;

import dev.sheaf.segment.layout.Section;
import dev.sheaf.segment.layout.SectionKind;
import dev.sheaf.segment.layout.SectionWriter;
import dev.sheaf.segment.layout.Sections;
import dev.sheaf.storage.Memory;
import dev.sheaf.vector.SketchFilter;
import java.lang.foreign.Arena;
import java.util.Arrays;

/** Each row's sketch, in the blocks that a {@link SketchFilter} reads. The last block is padded with zeros. */
public record Sketches(Section blocks) {

    public static Sketches allocate(Arena arena, int dimension, int rows) {
        return new Sketches(Section.allocate(arena, SectionKind.SKETCHES.stride(dimension), blocksFor(rows)));
    }

    public static int blocksFor(int rows) {
        return Math.ceilDiv(rows, SketchFilter.BLOCK);
    }

    public int[] get(int row) {
        long first = firstWord(row);
        int[] sketch = new int[blocks.stride() / SketchFilter.WORD_STRIDE];
        Arrays.setAll(sketch, word -> Memory.getInt(first + (long) word * SketchFilter.WORD_STRIDE));
        return sketch;
    }

    public void put(int row, int[] sketch) {
        long first = firstWord(row);
        for (int word = 0; word < sketch.length; word++) {
            Memory.putInt(first + (long) word * SketchFilter.WORD_STRIDE, sketch[word]);
        }
    }

    private long firstWord(int row) {
        return blocks.address(row / SketchFilter.BLOCK) + (long) (row % SketchFilter.BLOCK) * Integer.BYTES;
    }

    /** Takes sketches in row order. */
    static final class Writer {
        private final SectionWriter out;
        private final int[][] block = new int[SketchFilter.BLOCK][];
        private int count;

        Writer(Sections.Writer out) {
            this.out = out.get(SectionKind.SKETCHES);
        }

        void add(int[] sketch) {
            block[count++] = sketch;
            if (count == block.length) {
                flush();
            }
        }

        /** Call it once after the last row. */
        void flush() {
            for (int word = 0; count > 0 && word < block[0].length; word++) {
                for (int lane = 0; lane < block.length; lane++) {
                    out.putInt(lane < count ? block[lane][word] : 0);
                }
            }
            count = 0;
        }
    }
}
