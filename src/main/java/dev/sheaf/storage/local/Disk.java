package dev.sheaf.storage.local;

import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;

/**
 * The changes that {@link FolderStorage} makes to a file system. None is durable until it is synced: a file's bytes
 * with the file, and its name with its folder. Tests put a disk here that loses the rest.
 */
public interface Disk {
    Disk LOCAL = new LocalDisk();

    /** A new file. */
    interface Output extends Closeable {
        void write(long position, ByteBuffer bytes) throws IOException;

        void sync() throws IOException;
    }

    /** Fails if the name is taken. */
    Output create(Path file) throws IOException;

    void createFolder(Path folder) throws IOException;

    /** Syncs a file or a folder. */
    void sync(Path path) throws IOException;

    /** Renames atomically within one folder, replacing any file of that name. */
    void rename(Path from, Path to) throws IOException;

    /** Deletes a file or a folder with all that it holds, if it exists. */
    void delete(Path path) throws IOException;
}
