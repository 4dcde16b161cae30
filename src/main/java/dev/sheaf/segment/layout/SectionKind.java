package dev.sheaf.segment.layout;

import dev.sheaf.vector.Quantizer;
import dev.sheaf.vector.SketchFilter;

/**
 * The sections of a segment, in stored order: only append. A <em>row</em> is a position in graph order, a
 * <em>rank</em> a position in key order. docs/storage-format.md describes each.
 */
public enum SectionKind {
    KEY_ENDS,
    KEY_BYTES,
    METADATA_ENDS,
    METADATA_BYTES,
    ROW_OF_RANK,
    RANK_OF_ROW,
    VECTORS,
    QUANTIZER,
    CODES,
    CODE_FACTORS,
    TERM_ENDS,
    TERM_BYTES,
    LIST_ENDS,
    LIST_ROWS,
    BITMAP_TERMS,
    BITMAP_ENDS,
    BITMAP_BYTES,
    GRAPH_INFO,
    EDGES,
    UPPER_NODES,
    UPPER_EDGES,
    DUPLICATE_NODES,
    RECALL_CURVE,
    DELETED_KEY_ENDS,
    DELETED_KEY_BYTES,
    SKETCHES,
    TEXT_DIRECTORY,
    TEXT_LENGTHS,
    TEXT_TERM_ENDS,
    TEXT_TERM_BYTES,
    TEXT_TERM_INFO,
    TEXT_BLOCKS,
    TEXT_POSTINGS,
    KEY_FILTER;

    /** The slots in one item of {@link #EDGES} or {@link #UPPER_EDGES}. */
    public static final int NEIGHBOURS_PER_LIST = 32;

    /** The size of one item. */
    public int stride(int dimension) {
        return switch (this) {
            case KEY_BYTES, METADATA_BYTES, TERM_BYTES, BITMAP_BYTES, DELETED_KEY_BYTES -> 1;
            case ROW_OF_RANK, RANK_OF_ROW, LIST_ROWS, GRAPH_INFO, DUPLICATE_NODES, RECALL_CURVE -> Integer.BYTES;
            case KEY_ENDS, METADATA_ENDS, TERM_ENDS, LIST_ENDS, BITMAP_ENDS, DELETED_KEY_ENDS -> Long.BYTES;
            case QUANTIZER, CODE_FACTORS, BITMAP_TERMS, UPPER_NODES -> Long.BYTES;
            case TEXT_DIRECTORY, TEXT_TERM_BYTES, TEXT_POSTINGS -> 1;
            case TEXT_LENGTHS -> Integer.BYTES;
            case TEXT_TERM_ENDS -> Long.BYTES;
            case TEXT_TERM_INFO, TEXT_BLOCKS -> 2 * Long.BYTES;
            case KEY_FILTER -> 16 * Integer.BYTES;
            case VECTORS -> dimension * Float.BYTES;
            case CODES -> Quantizer.codeBytes(dimension);
            case SKETCHES -> Quantizer.sketchBytes(dimension) * SketchFilter.BLOCK;
            case EDGES, UPPER_EDGES -> NEIGHBOURS_PER_LIST * Integer.BYTES;
        };
    }

    /** Whether it holds full-text postings, which can be made again from the metadata. */
    public boolean isText() {
        return compareTo(TEXT_DIRECTORY) >= 0 && compareTo(TEXT_POSTINGS) <= 0;
    }

    /** Its place in the header and in the keys of its chunks. */
    @SuppressWarnings("EnumOrdinal") // The order of the constants is the format.
    int number() {
        return ordinal();
    }
}
