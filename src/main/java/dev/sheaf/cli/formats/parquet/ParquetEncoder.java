package dev.sheaf.cli.formats.parquet;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.apache.parquet.format.FieldRepetitionType.OPTIONAL;
import static org.apache.parquet.format.FieldRepetitionType.REPEATED;
import static org.apache.parquet.format.FieldRepetitionType.REQUIRED;

import dev.sheaf.cli.formats.ChannelInput;
import dev.sheaf.filter.Metadata;
import dev.sheaf.segment.VectorRecord;
import dev.sheaf.server.Version;
import io.airlift.compress.v3.snappy.SnappyJavaCompressor;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.apache.parquet.bytes.HeapByteBufferAllocator;
import org.apache.parquet.column.values.rle.RunLengthBitPackingHybridValuesWriter;
import org.apache.parquet.format.ColumnChunk;
import org.apache.parquet.format.ColumnMetaData;
import org.apache.parquet.format.CompressionCodec;
import org.apache.parquet.format.ConvertedType;
import org.apache.parquet.format.DataPageHeader;
import org.apache.parquet.format.Encoding;
import org.apache.parquet.format.FieldRepetitionType;
import org.apache.parquet.format.FileMetaData;
import org.apache.parquet.format.ListType;
import org.apache.parquet.format.LogicalType;
import org.apache.parquet.format.PageHeader;
import org.apache.parquet.format.PageType;
import org.apache.parquet.format.RowGroup;
import org.apache.parquet.format.SchemaElement;
import org.apache.parquet.format.StringType;
import org.apache.parquet.format.Type;
import org.apache.parquet.format.Util;

/**
 * Writes the columns key (string), vector (list of float) and metadata (JSON in a string, since rows may differ in their
 * fields). A row group is one Snappy page for each column, so an unfinished file's pages say all that its footer needs.
 */
public final class ParquetEncoder {
    private record Column(Type type, List<String> path) {}

    private static final List<Column> COLUMNS = List.of(
            new Column(Type.BYTE_ARRAY, List.of("key")),
            new Column(Type.FLOAT, List.of("vector", "list", "element")),
            new Column(Type.BYTE_ARRAY, List.of("metadata")));

    private final List<RowGroup> groups = new ArrayList<>();
    private long position = Footer.MAGIC.length();

    public static byte[] header() {
        return Footer.MAGIC.getBytes(ISO_8859_1);
    }

    /** Goes on after the row groups that an earlier run wrote. */
    public void resume(FileChannel unfinished) throws IOException {
        while (position < unfinished.size()) {
            var in = new ChannelInput(unfinished, position);
            record(Util.readPageHeader(in), in.position() - position);
        }
    }

    public byte[] rowGroup(List<VectorRecord> vectors) throws IOException {
        var out = new ByteArrayOutputStream();
        if (!vectors.isEmpty()) {
            int dimension = vectors.getFirst().data().length;
            writePage(out, vectors.size(), keys(vectors));
            writePage(out, vectors.size() * dimension, numbers(vectors, dimension));
            writePage(out, vectors.size(), metadata(vectors));
        }
        return out.toByteArray();
    }

    private static byte[] keys(List<VectorRecord> vectors) {
        var page = new ByteArrayOutputStream();
        vectors.forEach(vector -> writeString(page, vector.key().getBytes(UTF_8)));
        return page.toByteArray();
    }

    private static byte[] numbers(List<VectorRecord> vectors, int dimension) throws IOException {
        int count = vectors.size() * dimension;
        byte[] continuesRow = levels(count, i -> i % dimension != 0);
        byte[] defined = levels(count, _ -> true);
        var page = ByteBuffer.allocate(continuesRow.length + defined.length + count * Float.BYTES)
                .order(ByteOrder.LITTLE_ENDIAN);
        var floats = page.put(continuesRow).put(defined).asFloatBuffer();
        vectors.forEach(vector -> floats.put(vector.data()));
        return page.array();
    }

    private static byte[] metadata(List<VectorRecord> vectors) throws IOException {
        IntPredicate hasMetadata = row -> !vectors.get(row).metadata().equals(Metadata.EMPTY);
        var page = new ByteArrayOutputStream();
        page.writeBytes(levels(vectors.size(), hasMetadata));
        IntStream.range(0, vectors.size())
                .filter(hasMetadata)
                .forEach(row -> writeString(page, vectors.get(row).metadata().json()));
        return page.toByteArray();
    }

    private static byte[] levels(int count, IntPredicate level) throws IOException {
        try (var writer =
                new RunLengthBitPackingHybridValuesWriter(1, 1 << 10, 1 << 20, new HeapByteBufferAllocator())) {
            for (int i = 0; i < count; i++) {
                writer.writeBoolean(level.test(i));
            }
            var out = new ByteArrayOutputStream();
            writer.getBytes().writeAllTo(out);
            return out.toByteArray();
        }
    }

    private static void writeString(ByteArrayOutputStream page, byte[] text) {
        page.writeBytes(ByteBuffer.allocate(Integer.BYTES)
                .order(ByteOrder.LITTLE_ENDIAN)
                .putInt(text.length)
                .array());
        page.writeBytes(text);
    }

    private void writePage(ByteArrayOutputStream out, int values, byte[] page) throws IOException {
        var snappy = new SnappyJavaCompressor();
        var room = new byte[snappy.maxCompressedLength(page.length)];
        byte[] body = Arrays.copyOf(room, snappy.compress(page, 0, page.length, room, 0, room.length));
        PageHeader header = new PageHeader(PageType.DATA_PAGE, page.length, body.length)
                .setCrc(ColumnPages.checksum(body))
                .setData_page_header(new DataPageHeader(values, Encoding.PLAIN, Encoding.RLE, Encoding.RLE));
        int start = out.size();
        Util.writePageHeader(header, out);
        record(header, out.size() - start);
        out.writeBytes(body);
    }

    private void record(PageHeader page, long headerBytes) {
        int values = page.getData_page_header().getNum_values();
        if (groups.isEmpty() || groups.getLast().getColumnsSize() == COLUMNS.size()) {
            groups.add(new RowGroup(new ArrayList<>(), 0, values));
        }
        RowGroup group = groups.getLast();
        Column column = COLUMNS.get(group.getColumnsSize());
        var chunk = new ColumnMetaData(
                column.type(),
                List.of(Encoding.PLAIN, Encoding.RLE),
                column.path(),
                CompressionCodec.SNAPPY,
                values,
                headerBytes + page.getUncompressed_page_size(),
                headerBytes + page.getCompressed_page_size(),
                position);
        group.addToColumns(new ColumnChunk(0).setMeta_data(chunk));
        group.setTotal_byte_size(group.getTotal_byte_size() + chunk.getTotal_uncompressed_size());
        position += chunk.getTotal_compressed_size();
    }

    public byte[] footer() throws IOException {
        List<SchemaElement> schema = List.of(
                new SchemaElement("schema").setNum_children(COLUMNS.size()),
                string("key", REQUIRED),
                field("vector", REQUIRED)
                        .setNum_children(1)
                        .setConverted_type(ConvertedType.LIST)
                        .setLogicalType(LogicalType.LIST(new ListType())),
                field("list", REPEATED).setNum_children(1),
                field("element", REQUIRED).setType(Type.FLOAT),
                string("metadata", OPTIONAL));
        long rows = groups.stream().mapToLong(RowGroup::getNum_rows).sum();
        return Footer.write(
                new FileMetaData(1, schema, rows, groups).setCreated_by("sheaf version " + Version.number()));
    }

    private static SchemaElement string(String name, FieldRepetitionType repetition) {
        return field(name, repetition)
                .setType(Type.BYTE_ARRAY)
                .setConverted_type(ConvertedType.UTF8)
                .setLogicalType(LogicalType.STRING(new StringType()));
    }

    private static SchemaElement field(String name, FieldRepetitionType repetition) {
        return new SchemaElement(name).setRepetition_type(repetition);
    }
}
