package dev.sheaf.cli.formats.parquet;

import io.airlift.compress.v3.Decompressor;
import io.airlift.compress.v3.lz4.Lz4JavaDecompressor;
import io.airlift.compress.v3.snappy.SnappyJavaDecompressor;
import io.airlift.compress.v3.zstd.ZstdJavaDecompressor;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.zip.GZIPInputStream;
import org.apache.parquet.format.CompressionCodec;
import org.brotli.dec.BrotliInputStream;

/** Expands a page to the size that its header states, and never further. No codec loads a native library. */
final class Codecs {
    private Codecs() {}

    static byte[] expand(CompressionCodec codec, byte[] body, int from, int size) throws IOException {
        var page = new byte[size];
        var compressed = new ByteArrayInputStream(body, from, body.length - from);
        int expanded = size == 0
                ? 0
                : switch (codec) {
                    case UNCOMPRESSED -> fill(page, compressed);
                    case GZIP -> fill(page, new GZIPInputStream(compressed));
                    case BROTLI -> fill(page, new BrotliInputStream(compressed));
                    case SNAPPY -> fill(page, new SnappyJavaDecompressor(), body, from);
                    case ZSTD -> fill(page, new ZstdJavaDecompressor(), body, from);
                    case LZ4_RAW -> fill(page, new Lz4JavaDecompressor(), body, from);
                    case LZ4 -> fill(page, new Lz4JavaDecompressor(), body, from + hadoopFrame(body, from, size));
                    case LZO -> throw new IOException("it is compressed with LZO");
                };
        if (expanded != size) {
            throw new IOException("a page does not expand to its stated size");
        }
        return page;
    }

    /** Under the older name for LZ4, some writers put two lengths before the block and some put none. */
    private static int hadoopFrame(byte[] body, int from, int size) {
        int frame = 2 * Integer.BYTES;
        var lengths = ByteBuffer.wrap(body, from, body.length - from);
        return lengths.remaining() > frame && lengths.getInt() == size && lengths.getInt() == lengths.remaining()
                ? frame
                : 0;
    }

    private static int fill(byte[] page, Decompressor codec, byte[] body, int from) {
        return codec.decompress(body, from, body.length - from, page, 0, page.length);
    }

    private static int fill(byte[] page, InputStream in) throws IOException {
        try (in) {
            int count = in.readNBytes(page, 0, page.length);
            return in.read() < 0 ? count : -1;
        }
    }
}
