package dev.sheaf.cli.formats.output;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sheaf.cli.formats.FileFormat;
import dev.sheaf.cli.formats.matrix.NpyHeader;
import dev.sheaf.cli.formats.parquet.ParquetEncoder;
import dev.sheaf.segment.VectorRecord;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.util.List;
import java.util.zip.Deflater;
import java.util.zip.GZIPOutputStream;

/**
 * Turns an export into bytes, a page of rows at a time. A file can be continued after any page: with gzip each page is
 * a member of its own, which every gzip reader joins.
 */
public final class FileEncoder {
    private final FileFormat format;
    private final boolean gzip;
    private final ParquetEncoder parquet = new ParquetEncoder();

    public FileEncoder(FileFormat format, boolean gzip) {
        this.format = format;
        this.gzip = gzip;
    }

    public FileFormat format() {
        return format;
    }

    /** Returns the start of the file. Its length does not depend on the arguments, so it can be written again. */
    public byte[] header(long rows, int dimension) throws IOException {
        byte[] header = switch (format) {
            case JSON -> "[".getBytes(UTF_8);
            case CSV -> "key,vector,metadata\r\n".getBytes(UTF_8);
            case NPY -> NpyHeader.write(rows, dimension);
            case PARQUET -> ParquetEncoder.header();
            default -> new byte[0];
        };
        return gzip ? gzipped(header, Deflater.NO_COMPRESSION) : header;
    }

    /** Goes on after the pages that an earlier run wrote. */
    public void resume(FileChannel unfinished) throws IOException {
        if (format == FileFormat.PARQUET) {
            parquet.resume(unfinished);
        }
    }

    public byte[] page(List<VectorRecord> vectors, long rowsBefore) throws IOException {
        if (format == FileFormat.PARQUET) {
            return parquet.rowGroup(vectors);
        }
        var page = new ByteArrayOutputStream();
        for (VectorRecord vector : vectors) {
            page.writeBytes(row(vector, rowsBefore == 0 && page.size() == 0));
        }
        return compressed(page.toByteArray());
    }

    private byte[] row(VectorRecord vector, boolean first) {
        return switch (format) {
            case JSON -> ((first ? "\n" : ",\n") + RowEncoder.json(vector)).getBytes(UTF_8);
            case JSONL -> (RowEncoder.json(vector) + "\n").getBytes(UTF_8);
            case CSV -> RowEncoder.csv(vector).getBytes(UTF_8);
            case NPY, FVECS -> RowEncoder.binary(vector.data(), format == FileFormat.FVECS);
            case PARQUET, NPZ, HDF5 -> throw new IllegalStateException(format + " is not written row by row");
        };
    }

    public byte[] footer() throws IOException {
        return format == FileFormat.PARQUET
                ? parquet.footer()
                : compressed((format == FileFormat.JSON ? "\n]\n" : "").getBytes(UTF_8));
    }

    private byte[] compressed(byte[] bytes) throws IOException {
        // Digits gain little from the slower levels.
        return gzip && bytes.length > 0 ? gzipped(bytes, Deflater.BEST_SPEED) : bytes;
    }

    private static byte[] gzipped(byte[] bytes, int level) throws IOException {
        var member = new ByteArrayOutputStream();
        try (var out = new GZIPOutputStream(member, 1 << 16) {
            {
                def.setLevel(level);
            }
        }) {
            out.write(bytes);
        }
        return member.toByteArray();
    }

    @Override
    public String toString() {
        return format + (gzip ? ".gz" : "");
    }
}
