package dev.sheaf.segment.records;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sheaf.filter.Metadata;
import dev.sheaf.segment.Projection;
import dev.sheaf.segment.VectorRecord;
import dev.sheaf.segment.layout.ByteStrings;
import dev.sheaf.segment.layout.ItemRange;
import dev.sheaf.segment.layout.Recheck;
import dev.sheaf.segment.layout.Section;
import dev.sheaf.segment.layout.SectionKind;
import dev.sheaf.segment.layout.SectionWriter;
import dev.sheaf.segment.layout.Sections;
import dev.sheaf.storage.Memory;
import dev.sheaf.storage.objects.Parallel;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;

/** What users wrote into one segment. Keys and metadata lie by rank (key order), vectors by row (graph order). */
public final class Records {
    private static final float[] NO_DATA = {};

    private final ByteStrings keys;
    private final ByteStrings metadata;
    private final KeyFilter keyFilter;
    private final Section rowOfRank;
    private final Section rankOfRow;
    private final Section vectors;

    public Records(Sections sections) {
        keys = new ByteStrings(sections.get(SectionKind.KEY_ENDS), sections.get(SectionKind.KEY_BYTES));
        metadata = new ByteStrings(sections.get(SectionKind.METADATA_ENDS), sections.get(SectionKind.METADATA_BYTES));
        rowOfRank = sections.get(SectionKind.ROW_OF_RANK);
        rankOfRow = sections.get(SectionKind.RANK_OF_ROW);
        keyFilter = new KeyFilter(sections.get(SectionKind.KEY_FILTER));
        vectors = sections.get(SectionKind.VECTORS);
    }

    public int count() {
        return (int) keys.count();
    }

    /** The row that has this UTF-8 key, or -1. */
    public int find(byte[] key) {
        return findAll(List.of(key)).findAny().orElse(-1);
    }

    /** The rows that have any of these UTF-8 keys, which must be in unsigned byte order. */
    public IntStream findAll(List<byte[]> sortedKeys) {
        IntStream.Builder rows = IntStream.builder();
        var rowOf = new Recheck(rowOfRank);
        keys.findAll(keyFilter.possible(sortedKeys), rank -> rows.add(rowOf.getInt(rank)));
        return rows.build();
    }

    /** The rank of the first key after the given one. */
    public int rankAfter(byte[] key) {
        return (int) keys.checkedCeiling(ByteStrings.after(key));
    }

    /** The rank of the first key that is not before the given one. */
    public int rankFrom(byte[] key) {
        return (int) keys.checkedCeiling(key);
    }

    public byte[] keyAt(int rank) {
        return keys.get(rank);
    }

    public int rowAt(int rank) {
        return rowOfRank.getInt(rank);
    }

    /** As {@link #rowAt} for ranks that never go down, with each block checked anew. */
    public IntUnaryOperator checkedRows() {
        return new Recheck(rowOfRank)::getInt;
    }

    public int rankOf(int row) {
        return rankOfRow.getInt(row);
    }

    public long rankAddress(int row) {
        return rankOfRow.address(row);
    }

    /** The address of the last byte of a row's key. */
    public long keyAddress(int row) {
        return keys.bytes().address(Math.max(0, keys.ends().getLong(rankOf(row)) - 1));
    }

    /** Fetches the rows' keys from an object store, all at once, and their metadata if it is wanted. */
    public void load(int[] rows, boolean withMetadata) {
        rankOfRow.remote().load(ItemRange.ofEach(rows));
        int[] ranks = Arrays.stream(rows).map(this::rankOf).toArray();
        Parallel.forEach(withMetadata ? List.of(keys, metadata) : List.of(keys), each -> each.load(ranks));
    }

    /** Fetches and verifies the vectors of rows, given in order. They lie far apart, so the cache need not keep their pages. */
    public Map<Integer, float[]> fetchVectors(int[] rows) {
        var found = new HashMap<Integer, float[]>();
        vectors.remote()
                .forEachItem(
                        rows,
                        (place, address) ->
                                found.put(rows[place], Memory.getFloats(address, vectors.stride() / Float.BYTES)));
        return found;
    }

    /** For search hits. It trusts blocks that have passed their checksums before. */
    public VectorRecord read(int row, Projection projection) {
        int rank = rankOf(row);
        return new VectorRecord(
                new String(keys.get(rank), UTF_8),
                projection.data() ? vector(row) : NO_DATA,
                projection.metadata() ? metadataAt(rank) : Metadata.EMPTY);
    }

    /** For a record that is handed back as stored, or stored again. Every byte is checked as it is read. */
    public VectorRecord copy(int row, Projection projection) {
        int rank = (int) rankOfRow.copyNumber(row);
        float[] data = projection.data() ? vectors.copyFloats(row) : NO_DATA;
        return new VectorRecord(
                new String(keys.copy(rank), UTF_8),
                data,
                projection.metadata() ? Metadata.stored(metadata.copy(rank)) : Metadata.EMPTY);
    }

    public Metadata metadataAt(int rank) {
        return Metadata.stored(metadata.get(rank));
    }

    public float[] vector(int row) {
        return Memory.getFloats(vectors.address(row), vectors.stride() / Float.BYTES);
    }

    public Section vectors() {
        return vectors;
    }

    /** Whether keys are in order, each in the filter and with metadata and a vector, and ranks and rows name each other. */
    public boolean isConsistent() {
        int count = count();
        boolean consistent = metadata.count() == count
                && vectors.count() == count
                && rowOfRank.count() == count
                && rankOfRow.count() == count
                && keys.isStrictlySorted();
        for (int rank = 0; consistent && rank < count; rank++) {
            consistent = rowAt(rank) >= 0
                    && rowAt(rank) < count
                    && rankOf(rowAt(rank)) == rank
                    && keyFilter.mayHave(keyAt(rank));
        }
        return consistent;
    }

    /** Takes records in key order. */
    public static final class Writer {
        private final ByteStrings.Writer keys;
        private final ByteStrings.Writer metadata;
        private final SectionWriter rowOfRank;

        public Writer(Sections.Writer out) {
            keys = new ByteStrings.Writer(out.get(SectionKind.KEY_ENDS), out.get(SectionKind.KEY_BYTES));
            metadata = new ByteStrings.Writer(out.get(SectionKind.METADATA_ENDS), out.get(SectionKind.METADATA_BYTES));
            rowOfRank = out.get(SectionKind.ROW_OF_RANK);
        }

        /** Adds another segment's key and metadata, checked as they are copied. Returns the key. */
        public byte[] copy(Records source, int rank, int row) {
            byte[] key = source.keys.copy(rank);
            add(key, Metadata.stored(source.metadata.copy(rank)), row);
            return key;
        }

        public void add(byte[] key, Metadata fields, int row) {
            keys.add(key);
            metadata.add(fields.json());
            rowOfRank.putInt(row);
        }
    }
}
