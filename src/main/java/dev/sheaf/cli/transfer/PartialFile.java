package dev.sheaf.cli.transfer;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import dev.sheaf.cli.client.CommandException;
import dev.sheaf.cli.client.ExitCode;
import dev.sheaf.error.Quote;
import java.io.BufferedOutputStream;
import java.io.Closeable;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;

/** A file that grows as NAME.partial, so that half an export is never taken for a whole one. */
final class PartialFile implements Closeable {
    private final Path target;
    private final Path partial;
    private final FileChannel channel;
    private final OutputStream out;
    private boolean worthKeeping;

    /** @param keptBytes how much of an earlier run's file to go on from */
    PartialFile(Path target, long keptBytes) throws IOException {
        this.target = target;
        partial = target.resolveSibling(target.getFileName() + ".partial");
        if (keptBytes > 0 && (Files.notExists(partial) || Files.size(partial) < keptBytes)) {
            throw Checkpoint.cannotResume(Quote.text(partial.toString()) + " is missing or has been cut short");
        }
        channel = FileChannel.open(partial, CREATE, READ, WRITE);
        if (channel.tryLock() == null) {
            channel.close();
            throw new CommandException(
                    ExitCode.CONFLICT,
                    "Another export is writing " + Quote.text(partial.toString()) + ". Wait for it.");
        }
        channel.truncate(keptBytes).position(keptBytes);
        out = new BufferedOutputStream(Channels.newOutputStream(channel), 1 << 16);
        worthKeeping = keptBytes > 0;
    }

    FileChannel channel() {
        return channel;
    }

    OutputStream out() {
        return out;
    }

    /** Puts all that was written on disk, and returns its length. */
    long sync() throws IOException {
        out.flush();
        channel.force(false);
        worthKeeping = true;
        return channel.position();
    }

    void replaceStart(byte[] header) throws IOException {
        out.flush();
        for (ByteBuffer rest = ByteBuffer.wrap(header); rest.hasRemaining(); ) {
            channel.write(rest, rest.position());
        }
    }

    void publish() throws IOException {
        sync();
        Files.move(partial, target, StandardCopyOption.ATOMIC_MOVE);
    }

    @Override
    public void close() throws IOException {
        try (channel) {
            if (!worthKeeping) {
                Files.deleteIfExists(partial);
            }
        }
    }
}
