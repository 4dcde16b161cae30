package dev.sheaf.cli.formats.input;

import dev.sheaf.cli.formats.BadFileException;
import dev.sheaf.error.Quote;
import io.airlift.compress.v3.zstd.ZstdJavaInputStream;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;

/** Expands Zstandard, and reports damage as gzip does. It must be read in blocks. */
final class ZstdInput extends FilterInputStream {
    ZstdInput(InputStream compressed) {
        super(new ZstdJavaInputStream(compressed));
    }

    @Override
    public int read(byte[] target, int offset, int length) throws IOException {
        try {
            return super.read(target, offset, length);
        } catch (IOException | RuntimeException e) {
            throw new BadFileException("its Zstandard data is damaged, cut short or of a rare kind ("
                    + Quote.text(String.valueOf(e.getMessage()))
                    + "). Copy the file again, or unpack it on the way: zstdcat FILE | sheaf import - ...");
        }
    }
}
