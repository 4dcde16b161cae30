package dev.sheaf.cli.formats.parquet;

import dev.sheaf.cli.formats.BadFileException;
import dev.sheaf.cli.formats.LibraryCall;
import dev.sheaf.cli.formats.ReadOptions;
import dev.sheaf.cli.formats.Row;
import dev.sheaf.cli.formats.RowReader;
import dev.sheaf.cli.formats.fields.RowMapper;
import dev.sheaf.cli.formats.fields.Value;
import dev.sheaf.error.Quote;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalDouble;
import org.apache.parquet.column.ColumnDescriptor;
import org.apache.parquet.column.page.PageReadStore;
import org.apache.parquet.column.page.PageReader;
import org.apache.parquet.format.ColumnChunk;
import org.apache.parquet.format.ColumnMetaData;
import org.apache.parquet.format.FileMetaData;
import org.apache.parquet.format.RowGroup;
import org.apache.parquet.io.ColumnIOFactory;
import org.apache.parquet.io.MessageColumnIO;
import org.apache.parquet.io.RecordReader;
import org.jspecify.annotations.Nullable;

/** Reads the rows of one Parquet file. Columns that are ignored are not read at all. */
public final class ParquetReader implements RowReader {
    static final String REWRITE = "pyarrow.parquet.write_table(pyarrow.parquet.read_table(FILE), 'out.parquet')";

    /**
     * A file's place in a folder of parts.
     *
     * @param partition the fields that its folders' names stand for, as in year=2024
     */
    public record Part(String name, Map<String, Value> partition) {}

    private final FileChannel file;
    private final @Nullable Part part;
    private final RowMapper mapper;
    private final long rowCount;
    private final FrameIndex index;
    private final Iterator<RowGroup> groups;
    private final MessageColumnIO columns;
    private final RecordAssembler assembler;
    private @Nullable RecordReader<Map<String, Value>> records;
    private long leftInGroup;
    private long row;

    private ParquetReader(FileChannel file, @Nullable Part part, RowMapper mapper) throws IOException {
        this.file = file;
        this.part = part;
        this.mapper = mapper;
        FileMetaData footer = Footer.read(file);
        rowCount = footer.getNum_rows();
        index = FrameIndex.of(footer);
        groups = footer.getRow_groups().iterator();
        SchemaNode all = SchemaNode.root(footer.getSchema());
        var schema = new SchemaNode(
                all.element(),
                all.children().stream()
                        .filter(column -> !ReadOptions.contains(mapper.options().ignoredFields(), column.name()))
                        .toList());
        columns = new ColumnIOFactory(footer.getCreated_by()).getColumnIO(schema.toMessage());
        assembler = new RecordAssembler(schema);
    }

    /** The file stays the caller's to close. */
    public static RowReader open(FileChannel file, @Nullable Part part, RowMapper mapper) throws IOException {
        mapper.options().refuseKeysFile();
        return LibraryCall.guard("Parquet", REWRITE, () -> new ParquetReader(file, part, mapper));
    }

    @Override
    public @Nullable Row next() throws IOException {
        String place = "row " + row + (part == null ? "" : " of " + Quote.text(part.name()));
        Map<String, Value> fields;
        try {
            fields = LibraryCall.guard("Parquet", REWRITE, this::readRecord);
        } catch (BadFileException e) {
            throw new BadFileException(place, String.valueOf(e.getMessage()));
        }
        if (fields.isEmpty()) {
            return null;
        }
        // Each part of a folder counts its rows from 0, so an unnamed range would repeat keys.
        boolean unnamed = index.name().equals(FrameIndex.UNNAMED);
        if (index.step() != 0 && (part == null || !unnamed)) {
            fields.putIfAbsent(index.name(), Value.of(index.start() + row * index.step()));
        }
        if (part != null) {
            part.partition().forEach(fields::putIfAbsent);
        }
        row++;
        return fields.containsKey(index.name())
                ? mapper.mapIndexed(place, fields, index.name(), unnamed)
                : mapper.map(place, fields, Long.toString(mapper.rowNumber()));
    }

    /** Returns no fields after the last row. */
    private Map<String, Value> readRecord() {
        while (records == null || leftInGroup <= 0) {
            if (!groups.hasNext()) {
                return Map.of();
            }
            RowGroup group = groups.next();
            leftInGroup = group.getNum_rows();
            records = null; // Lets go of its pages first.
            records = leftInGroup <= 0 ? null : columns.getRecordReader(pagesOf(group), assembler);
        }
        leftInGroup--;
        return records.read();
    }

    private PageReadStore pagesOf(RowGroup group) {
        var chunks = new HashMap<List<String>, ColumnMetaData>();
        for (ColumnChunk chunk : group.getColumns()) {
            if (chunk.isSetFile_path() && !chunk.getFile_path().isEmpty()) {
                throw new IllegalArgumentException("it only lists other files; import their folder");
            }
            chunks.put(chunk.getMeta_data().getPath_in_schema(), chunk.getMeta_data());
        }
        return new PageReadStore() {
            @Override
            public PageReader getPageReader(ColumnDescriptor column) {
                return new ColumnPages(
                        file, Objects.requireNonNull(chunks.get(List.of(column.getPath())), "a column is missing"));
            }

            @Override
            public long getRowCount() {
                return group.getNum_rows();
            }
        };
    }

    @Override
    public OptionalDouble fractionRead() {
        return RowReader.fraction(row, rowCount);
    }
}
