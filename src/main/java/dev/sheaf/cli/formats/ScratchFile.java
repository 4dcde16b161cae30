package dev.sheaf.cli.formats;

import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import dev.sheaf.error.Quote;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.zip.ZipFile;

/** A temporary file for input that cannot be read in one pass. It takes at most half of its disk's free space. */
public final class ScratchFile implements Closeable {
    private final Path path;
    private final FileChannel channel;
    private final long mostBytes;

    public ScratchFile() throws IOException {
        path = Files.createTempFile("sheaf-import", null);
        mostBytes = Files.getFileStore(path).getUsableSpace() / 2;
        path.toFile().deleteOnExit();
        channel = FileChannel.open(path, READ, WRITE);
    }

    public static ScratchFile copyOf(InputStream in) throws IOException {
        var copy = new ScratchFile();
        try {
            for (byte[] block = in.readNBytes(1 << 20); block.length > 0; block = in.readNBytes(1 << 20)) {
                copy.append(ByteBuffer.wrap(block));
            }
            return copy;
        } catch (IOException | RuntimeException e) {
            copy.close();
            throw e;
        }
    }

    /** Opens the file as a zip archive, which needs its name. */
    public ZipFile asZip() throws IOException {
        return new ZipFile(path.toFile());
    }

    public FileChannel channel() {
        return channel;
    }

    public void append(ByteBuffer bytes) throws IOException {
        if (channel.position() + bytes.remaining() > mostBytes) {
            throw new BadFileException(
                    "reading it needs a temporary copy of more than " + Quote.number(mostBytes)
                            + " bytes, half of the free space in " + Quote.text(System.getProperty("java.io.tmpdir"))
                            + ". Name another folder with java -Djava.io.tmpdir=DIR, or import JSON Lines or an unpacked file.");
        }
        while (bytes.hasRemaining()) {
            channel.write(bytes);
        }
    }

    @Override
    public void close() throws IOException {
        channel.close();
        Files.deleteIfExists(path);
    }
}
