package dev.sheaf.storage;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.UserPrincipal;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.HashSet;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A private temporary folder that does not pile up. Its process holds a lock in it, so the folder of a process that was
 * killed is known by its free lock, and goes when the next one is made beside it.
 */
public final class ScratchFolder implements AutoCloseable {
    /** The launcher uses it too. */
    private static final String PREFIX = "sheaf-scratch-";

    private static final String LOCK_FILE = "lock";

    /** How long a folder may go without a lock: while it is being made, or while the launcher has it. */
    private static final Duration UNLOCKED_LIFE = Duration.ofMinutes(1);

    /** By name. Closing any channel on a file drops the whole process's lock on it, so these must not be tried. */
    private static final Set<Path> HELD_HERE = new HashSet<>();

    private final Path path;
    private final FileChannel lock;

    private ScratchFolder(Path path, FileChannel lock) {
        this.path = path;
        this.lock = lock;
    }

    public static synchronized ScratchFolder createIn(Path parent) throws IOException {
        Path path = Files.createTempDirectory(parent.toAbsolutePath(), PREFIX);
        FileChannel lock = null;
        try {
            // Others must never see the lock file unlocked.
            Path unnamed = path.resolve(LOCK_FILE + ".new");
            lock = FileChannel.open(unnamed, CREATE_NEW, WRITE);
            var _ = lock.lock();
            Files.move(unnamed, path.resolve(LOCK_FILE));
            HELD_HERE.add(path.getFileName());
            removeAbandoned(parent, Files.getOwner(path));
            return new ScratchFolder(path, lock);
        } catch (IOException e) {
            release(path, lock);
            throw e;
        }
    }

    public Path path() {
        return path;
    }

    /** Removes the folder and all in it. What cannot be removed is left for a later process. */
    @Override
    public void close() {
        release(path, lock);
    }

    private static synchronized void release(Path path, @Nullable FileChannel lock) {
        try (lock) {
            remove(path);
        } catch (IOException _) {
            // It is abandoned now.
        }
        HELD_HERE.remove(path.getFileName());
    }

    /** Only our own user's: in a shared folder, another user could swap a link in under the walk. */
    private static void removeAbandoned(Path parent, UserPrincipal user) {
        try (DirectoryStream<Path> folders = Files.newDirectoryStream(parent, PREFIX + "*")) {
            for (Path folder : folders) {
                try {
                    if (Files.isDirectory(folder, NOFOLLOW_LINKS)
                            && Files.getOwner(folder, NOFOLLOW_LINKS).equals(user)
                            && isAbandoned(folder)) {
                        remove(folder);
                    }
                } catch (IOException _) {
                    // Another process is removing it, or it cannot be removed. Neither stops this one.
                }
            }
        } catch (IOException | DirectoryIteratorException _) {
            // A folder may be open to writing and not to listing.
        }
    }

    private static boolean isAbandoned(Path folder) throws IOException {
        if (HELD_HERE.contains(folder.getFileName())) {
            return false;
        }
        if (!Files.exists(folder.resolve(LOCK_FILE))) {
            return Files.getLastModifiedTime(folder)
                    .toInstant()
                    .isBefore(Instant.now().minus(UNLOCKED_LIFE));
        }
        try (FileChannel channel = FileChannel.open(folder.resolve(LOCK_FILE), WRITE)) {
            return channel.tryLock() != null;
        }
    }

    private static void remove(Path folder) throws IOException {
        try (Stream<Path> paths = Files.walk(folder)) {
            for (Path each : paths.sorted(Comparator.reverseOrder()).toList()) {
                Files.deleteIfExists(each);
            }
        } catch (UncheckedIOException e) {
            throw e.getCause();
        }
    }
}
