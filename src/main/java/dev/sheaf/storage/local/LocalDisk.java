package dev.sheaf.storage.local;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.WRITE;

import dev.sheaf.storage.DurableFiles;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;

/** The real disk. Every sync is {@link FileChannel#force}, which on macOS is {@code F_FULLFSYNC}; LMDB's own is not. */
final class LocalDisk implements Disk {
    @Override
    public Output create(Path file) throws IOException {
        FileChannel channel = FileChannel.open(file, CREATE_NEW, WRITE);
        return new Output() {
            @Override
            public void write(long position, ByteBuffer bytes) throws IOException {
                for (long next = position; bytes.hasRemaining(); ) {
                    next += channel.write(bytes, next);
                }
            }

            @Override
            public void sync() throws IOException {
                channel.force(false);
            }

            @Override
            public void close() throws IOException {
                channel.close();
            }
        };
    }

    @Override
    public void createFolder(Path folder) throws IOException {
        Files.createDirectory(folder);
    }

    @Override
    public void sync(Path path) throws IOException {
        DurableFiles.sync(path);
    }

    @Override
    public void rename(Path from, Path to) throws IOException {
        Files.move(from, to, ATOMIC_MOVE);
    }

    @Override
    public void delete(Path path) throws IOException {
        DurableFiles.deleteTree(path);
    }
}
