package dev.sheaf.cli.formats.parquet;

import dev.sheaf.cli.formats.BadFileException;
import dev.sheaf.cli.formats.ChannelInput;
import dev.sheaf.error.Quote;
import java.io.EOFException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.util.zip.CRC32;
import org.apache.parquet.bytes.BytesInput;
import org.apache.parquet.column.Encoding;
import org.apache.parquet.column.page.DataPage;
import org.apache.parquet.column.page.DataPageV1;
import org.apache.parquet.column.page.DataPageV2;
import org.apache.parquet.column.page.DictionaryPage;
import org.apache.parquet.column.page.PageReader;
import org.apache.parquet.format.ColumnMetaData;
import org.apache.parquet.format.DataPageHeader;
import org.apache.parquet.format.DataPageHeaderV2;
import org.apache.parquet.format.PageHeader;
import org.apache.parquet.format.PageType;
import org.apache.parquet.format.Util;
import org.jspecify.annotations.Nullable;

/** The pages of one column of one row group. Only its dictionary and its current page are in memory. */
final class ColumnPages implements PageReader {
    private static final int MOST_PAGE_BYTES = 256 << 20;

    private final ColumnMetaData column;
    private final ChannelInput in;
    private @Nullable PageHeader upcoming;

    ColumnPages(FileChannel file, ColumnMetaData column) {
        this.column = column;
        long dictionary = column.getDictionary_page_offset();
        long data = column.getData_page_offset();
        in = new ChannelInput(file, dictionary > 0 && dictionary < data ? dictionary : data);
    }

    @Override
    public long getTotalValueCount() {
        return column.getNum_values();
    }

    @Override
    public @Nullable DictionaryPage readDictionaryPage() {
        try {
            PageHeader header = nextHeader();
            if (header.getType() != PageType.DICTIONARY_PAGE) {
                upcoming = header;
                return null;
            }
            int entries = header.getDictionary_page_header().getNum_values();
            if (entries > header.getUncompressed_page_size()) {
                throw new IllegalArgumentException("a dictionary has more entries than bytes");
            }
            return new DictionaryPage(expand(header, body(header), 0), entries, Encoding.PLAIN);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public DataPage readPage() {
        try {
            while (true) {
                PageHeader header = nextHeader();
                byte[] body = body(header);
                if (header.getType() == PageType.DATA_PAGE) {
                    return version1(header, body);
                }
                if (header.getType() == PageType.DATA_PAGE_V2) {
                    return version2(header, body);
                }
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private DataPage version1(PageHeader header, byte[] body) throws IOException {
        DataPageHeader page = header.getData_page_header();
        return new DataPageV1(
                expand(header, body, 0),
                page.getNum_values(),
                header.getUncompressed_page_size(),
                null,
                Encoding.valueOf(page.getRepetition_level_encoding().name()),
                Encoding.valueOf(page.getDefinition_level_encoding().name()),
                Encoding.valueOf(page.getEncoding().name()));
    }

    /** The levels come first, and are never compressed. */
    private DataPage version2(PageHeader header, byte[] body) throws IOException {
        DataPageHeaderV2 page = header.getData_page_header_v2();
        int repetitions = page.getRepetition_levels_byte_length();
        int levels = repetitions + page.getDefinition_levels_byte_length();
        return DataPageV2.uncompressed(
                page.getNum_rows(),
                page.getNum_nulls(),
                page.getNum_values(),
                BytesInput.from(body, 0, repetitions),
                BytesInput.from(body, repetitions, levels - repetitions),
                Encoding.valueOf(page.getEncoding().name()),
                page.isIs_compressed()
                        ? expand(header, body, levels)
                        : BytesInput.from(body, levels, body.length - levels),
                null);
    }

    private PageHeader nextHeader() throws IOException {
        PageHeader header = upcoming != null ? upcoming : Util.readPageHeader(in);
        upcoming = null;
        int size = Math.max(header.getCompressed_page_size(), header.getUncompressed_page_size());
        if (size > MOST_PAGE_BYTES) {
            throw new BadFileException("a page of the column "
                    + Quote.text(column.getPath_in_schema().getFirst()) + " expands to " + Quote.number(size)
                    + " bytes, and the limit is " + (MOST_PAGE_BYTES >> 20) + " MB. Write it with smaller pages: "
                    + ParquetReader.REWRITE);
        }
        return header;
    }

    private byte[] body(PageHeader header) throws IOException {
        byte[] body = in.readNBytes(header.getCompressed_page_size());
        if (body.length < header.getCompressed_page_size()) {
            throw new EOFException("the file ends inside a page");
        }
        if (header.isSetCrc() && header.getCrc() != checksum(body)) {
            throw new IOException("a page does not match its checksum");
        }
        return body;
    }

    static int checksum(byte[] body) {
        var crc = new CRC32();
        crc.update(body);
        return (int) crc.getValue();
    }

    private BytesInput expand(PageHeader header, byte[] body, int from) throws IOException {
        return BytesInput.from(Codecs.expand(column.getCodec(), body, from, header.getUncompressed_page_size() - from));
    }
}
