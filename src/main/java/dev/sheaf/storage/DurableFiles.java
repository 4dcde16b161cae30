package dev.sheaf.storage;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.nio.file.StandardCopyOption.REPLACE_EXISTING;
import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.FileAttribute;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;

/** File operations whose result survives a power loss once they return. */
public final class DurableFiles {
    /** Marks a file or folder that is being made or removed. Whatever has it after a crash is deleted. */
    private static final String SCRATCH_SUFFIX = ".tmp";

    private DurableFiles() {}

    /** Replaces a file whole: a crash leaves the old content or the new, never a mix. */
    public static void replace(Path file, byte[] content, FileAttribute<?>... attributes) throws IOException {
        Path scratch = scratchFor(file);
        Files.deleteIfExists(scratch);
        try {
            try (FileChannel channel = FileChannel.open(scratch, Set.of(CREATE_NEW, WRITE), attributes)) {
                for (ByteBuffer rest = ByteBuffer.wrap(content); rest.hasRemaining(); ) {
                    channel.write(rest);
                }
                channel.force(true);
            }
            rename(scratch, file);
        } finally {
            Files.deleteIfExists(scratch);
        }
    }

    /** Copies a file with its permissions, replacing the target. */
    public static void copy(Path from, Path to) throws IOException {
        Files.copy(from, to, REPLACE_EXISTING);
        sync(to);
        sync(parent(to));
    }

    /** Renames within one folder. */
    private static void rename(Path from, Path to) throws IOException {
        Files.move(from, to, ATOMIC_MOVE);
        sync(parent(to));
    }

    /** Creates a folder and any missing parents. */
    public static void createFolder(Path folder) throws IOException {
        if (!Files.isDirectory(folder)) {
            createFolder(parent(folder));
            Files.createDirectory(folder);
            sync(parent(folder));
        }
    }

    /** Flushes a file's content, or a folder's list of names. */
    public static void sync(Path path) throws IOException {
        try (FileChannel channel = FileChannel.open(path, READ)) {
            channel.force(true);
        }
    }

    public static Path scratchFor(Path path) {
        return path.resolveSibling(path.getFileName() + SCRATCH_SUFFIX);
    }

    public static boolean isScratch(Path path) {
        return path.toString().endsWith(SCRATCH_SUFFIX);
    }

    /** Deletes a file or a folder with all that it holds. Links are removed, not followed. */
    public static void deleteTree(Path path) throws IOException {
        if (Files.isDirectory(path, LinkOption.NOFOLLOW_LINKS)) {
            for (Path child : children(path)) {
                deleteTree(child);
            }
        }
        Files.deleteIfExists(path);
    }

    /** Lists a folder in name order; a folder that has just been removed is empty. */
    public static List<Path> children(Path folder) throws IOException {
        try (Stream<Path> children = Files.list(folder)) {
            return children.sorted().toList();
        } catch (NoSuchFileException _) {
            return List.of();
        }
    }

    private static Path parent(Path path) {
        return Objects.requireNonNull(path.toAbsolutePath().getParent());
    }
}
