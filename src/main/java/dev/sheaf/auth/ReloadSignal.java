package dev.sheaf.auth;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import dev.sheaf.error.Problem;
import dev.sheaf.error.SheafException;
import dev.sheaf.storage.DurableFiles;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.locks.LockSupport;

/**
 * How a command tells a running server that the keys changed, with no network route and no credentials. The server
 * holds a lock on {@code auth/server.lock}. A command that finds it held leaves an empty {@code auth/reload-*} file,
 * and the server deletes that file once it has read the keys again.
 */
final class ReloadSignal {
    private static final String REQUEST_PREFIX = "reload-";
    private static final Duration PATIENCE = Duration.ofSeconds(30);
    private static final Duration PAUSE = Duration.ofMillis(10);

    private final Path folder;
    private final Path lockFile;

    ReloadSignal(Path folder) {
        this.folder = folder;
        this.lockFile = folder.resolve("server.lock");
    }

    /** The server's side: marks it as running until the channel is closed. It must read the keys after this. */
    FileChannel listen() throws IOException {
        FileChannel channel = FileChannel.open(lockFile, CREATE, READ, WRITE);
        try {
            // Waits only for a command's glance at the lock: the catalog has already refused any second server.
            channel.lock();
            return channel;
        } catch (IOException | RuntimeException e) {
            channel.close();
            throw e;
        }
    }

    List<Path> requests() throws IOException {
        return DurableFiles.children(folder).stream()
                .filter(file -> String.valueOf(file.getFileName()).startsWith(REQUEST_PREFIX))
                .toList();
    }

    /** The command's side: returns once no server is working from older keys. */
    void sendAndWait() {
        Path request = folder.resolve(REQUEST_PREFIX + UUID.randomUUID());
        try (FileChannel lock = FileChannel.open(lockFile, READ)) {
            if (isHeld(lock)) {
                Files.createFile(request);
                awaitRemoval(request, lock);
            }
        } catch (NoSuchFileException _) {
            // No server has started on this copy of the folder.
        } catch (IOException e) {
            throw new SheafException(
                    Problem.STORAGE_FAILURE,
                    "The change is saved, and a running server finds it by itself, but could not be asked to confirm"
                            + " that: " + e + ". Check the disk and the folder's permissions.",
                    e);
        }
    }

    private static void awaitRemoval(Path request, FileChannel lock) throws IOException {
        long start = System.nanoTime();
        try {
            while (Files.exists(request) && isHeld(lock)) {
                if (System.nanoTime() - start > PATIENCE.toNanos()) {
                    throw new SheafException(
                            Problem.OVERLOADED,
                            "The change is saved, but the running server has not confirmed it after "
                                    + PATIENCE.toSeconds() + " s. Check its log, or restart it.");
                }
                LockSupport.parkNanos(PAUSE.toNanos());
            }
        } finally {
            Files.deleteIfExists(request);
        }
    }

    private static boolean isHeld(FileChannel channel) throws IOException {
        try (var glance = channel.tryLock(0, Long.MAX_VALUE, true)) {
            return glance == null;
        } catch (OverlappingFileLockException _) {
            return true;
        }
    }
}
