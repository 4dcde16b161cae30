package dev.sheaf.cli.transfer;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sheaf.cli.formats.Row;
import dev.sheaf.segment.VectorRecord;
import java.nio.ByteBuffer;
import java.util.zip.CRC32C;

/**
 * A number of rows and a checksum of what they hold. It covers content, not bytes, so that a file can be mended further
 * down, or saved again in another encoding, and still be resumed.
 */
record FilePosition(long rows, long digest) {
    static final FilePosition START = new FilePosition(0, 0);

    FilePosition after(Row row) {
        var checksum = new CRC32C();
        checksum.update(ByteBuffer.allocate(Long.BYTES).putLong(0, digest));
        if (row instanceof Row.Good good) {
            VectorRecord vector = good.vector();
            var values = ByteBuffer.allocate(vector.data().length * Float.BYTES);
            values.asFloatBuffer().put(vector.data());
            checksum.update(vector.key().getBytes(UTF_8));
            checksum.update(values);
            checksum.update(vector.metadata().json());
        }
        return new FilePosition(rows + 1, checksum.getValue());
    }
}
