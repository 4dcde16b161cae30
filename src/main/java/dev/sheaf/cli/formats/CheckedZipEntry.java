package dev.sheaf.cli.formats;

import java.io.IOException;
import java.io.InputStream;
import java.util.zip.CRC32;
import java.util.zip.CheckedInputStream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipException;
import java.util.zip.ZipFile;

/** An entry of a zip archive whose checksum is compared when its last byte is read. ZipFile itself never does that. */
public final class CheckedZipEntry extends CheckedInputStream {
    private final ZipEntry entry;
    private long position;

    private CheckedZipEntry(InputStream in, ZipEntry entry) {
        super(in, new CRC32());
        this.entry = entry;
    }

    /** The stream must be read in blocks. */
    public static InputStream open(ZipFile zip, ZipEntry entry) throws IOException {
        return new CheckedZipEntry(zip.getInputStream(entry), entry);
    }

    @Override
    public int read(byte[] target, int offset, int length) throws IOException {
        int count = super.read(target, offset, length);
        position += Math.max(count, 0);
        if ((count < 0 || position == entry.getSize()) && getChecksum().getValue() != entry.getCrc()) {
            throw new ZipException("wrong checksum");
        }
        return count;
    }
}
