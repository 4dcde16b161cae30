package dev.sheaf.catalog;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;

import dev.sheaf.error.Problem;
import dev.sheaf.error.SheafException;
import dev.sheaf.index.Engine;
import dev.sheaf.storage.DocumentFile;
import dev.sheaf.storage.DurableFiles;
import dev.sheaf.storage.StorageErrors;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** One server's hold on a data folder. The lock is the operating system's, so it ends with the process. */
final class DataFolder implements AutoCloseable {
    static final String FORMAT_FILE = "format";

    /** Present while a backup is being written, and left behind by one that failed. */
    static final String UNFINISHED_FILE = "unfinished-backup";

    private static final String LOCK_FILE = "lock";

    /** Closing any channel on a file drops the whole process's lock on it, so a second try must not open one. */
    private static final Set<Path> HELD_HERE = ConcurrentHashMap.newKeySet();

    private final Path realPath;
    private final FileChannel lock;

    private DataFolder(Path realPath, FileChannel lock) {
        this.realPath = realPath;
        this.lock = lock;
    }

    /** Creates the folder if need be, locks it, and removes what a crash left at its top. */
    static DataFolder take(Path data) throws IOException {
        DurableFiles.createFolder(data);
        DataFolder held = lock(data);
        try {
            requireFinished(data);
            if (Files.exists(data.resolve(FORMAT_FILE))) {
                DocumentFile.read(data.resolve(FORMAT_FILE));
            } else {
                writeFormat(data);
            }
            DurableFiles.createFolder(Folders.buckets(data));
            Folders.purgeScratchIn(Folders.buckets(data));
            Files.deleteIfExists(DurableFiles.scratchFor(data.resolve(Engine.BALLAST_FILE)));
            return held;
        } catch (IOException | RuntimeException e) {
            held.close();
            throw e;
        }
    }

    static void writeFormat(Path data) {
        DocumentFile.write(data.resolve(FORMAT_FILE), Map.of("content", "Sheaf data folder"));
    }

    /** For tools, which must not mistake any other folder for an empty store. */
    static void requireExisting(Path data) {
        requireFinished(data);
        if (!Files.exists(data.resolve(FORMAT_FILE)) && !Files.isDirectory(Folders.buckets(data))) {
            throw SheafException.invalid(data + " is not a Sheaf data folder. Name the server's folder with --data.");
        }
    }

    private static void requireFinished(Path data) {
        if (Files.exists(data.resolve(UNFINISHED_FILE))) {
            throw new SheafException(
                    Problem.UNREADABLE_FILE,
                    data + " is a backup that was never finished, so it may lack data. Use a finished one.");
        }
    }

    private static DataFolder lock(Path data) throws IOException {
        Path realPath = data.toRealPath();
        if (HELD_HERE.add(realPath)) {
            FileChannel channel = null;
            boolean locked = false;
            try {
                channel = FileChannel.open(data.resolve(LOCK_FILE), CREATE, WRITE);
                locked = channel.tryLock() != null;
                if (locked) {
                    return new DataFolder(realPath, channel);
                }
            } finally {
                if (!locked) {
                    HELD_HERE.remove(realPath);
                    if (channel != null) {
                        channel.close();
                    }
                }
            }
        }
        throw new SheafException(
                Problem.STORAGE_FAILURE,
                "Another Sheaf server is already using the data folder " + realPath
                        + ". Stop it first, or give this one its own folder with --data.");
    }

    @Override
    public void close() {
        try {
            if (lock.isOpen()) {
                lock.close();
                HELD_HERE.remove(realPath);
            }
        } catch (IOException e) {
            throw StorageErrors.failed("unlock", realPath, e);
        }
    }
}
