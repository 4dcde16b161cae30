package dev.sheaf.cli.formats.parquet;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.sheaf.cli.formats.BadFileException;
import dev.sheaf.cli.formats.ChannelInput;
import dev.sheaf.error.Quote;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import org.apache.parquet.format.FileMetaData;
import org.apache.parquet.format.Util;

/** The end of a Parquet file: its metadata in Thrift, that metadata's int32 length, and the magic string. */
final class Footer {
    static final String MAGIC = "PAR1";

    private static final int TAIL_BYTES = Integer.BYTES + MAGIC.length();
    private static final int MOST_BYTES = 256 << 20;

    private Footer() {}

    static FileMetaData read(FileChannel file) throws IOException {
        long tailStart = file.size() - TAIL_BYTES;
        byte[] tail = new ChannelInput(file, Math.max(tailStart, 0)).readNBytes(TAIL_BYTES);
        if (tailStart < MAGIC.length() || !new String(tail, ISO_8859_1).endsWith(MAGIC)) {
            throw new BadFileException("it does not end as a Parquet file does, so it was cut short, is encrypted or"
                    + " is something else. Copy or write the file again.");
        }
        int length = ByteBuffer.wrap(tail).order(ByteOrder.LITTLE_ENDIAN).getInt();
        if (length < 0 || length > Math.min(tailStart, MOST_BYTES)) {
            throw new BadFileException("its Parquet footer claims " + Quote.number(length) + " bytes, more than the"
                    + " file's size or " + (MOST_BYTES >> 20) + " MB. Write the file again, in smaller parts.");
        }
        try {
            return Util.readFileMetaData(new ChannelInput(file, tailStart - length), MOST_BYTES);
        } catch (IOException e) {
            throw new IllegalArgumentException("the footer cannot be decoded");
        }
    }

    static byte[] write(FileMetaData metadata) throws IOException {
        var out = new ByteArrayOutputStream();
        Util.writeFileMetaData(metadata, out);
        out.writeBytes(ByteBuffer.allocate(TAIL_BYTES)
                .order(ByteOrder.LITTLE_ENDIAN)
                .putInt(out.size())
                .put(MAGIC.getBytes(ISO_8859_1))
                .array());
        return out.toByteArray();
    }
}
