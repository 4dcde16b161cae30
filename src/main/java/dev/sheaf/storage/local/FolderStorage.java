package dev.sheaf.storage.local;

import dev.sheaf.storage.AppendableLog;
import dev.sheaf.storage.BitFlips;
import dev.sheaf.storage.DurableFiles;
import dev.sheaf.storage.LmdbFile;
import dev.sheaf.storage.Log;
import dev.sheaf.storage.Storage;
import dev.sheaf.storage.StorageErrors;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Storage in a data folder. Small files and folders are made under a scratch name and renamed into place. Any number
 * of processes may read; to write, take the folder with {@link DataFolder}.
 */
public final class FolderStorage implements Storage {
    private static final Logger LOG = LoggerFactory.getLogger(FolderStorage.class);

    private interface Action<T> {
        T on(Path path) throws IOException;
    }

    private final Path root;
    private final Disk disk;
    private final SyncedFolders folders;

    /** Other processes are kept out by the folder's lock, so this is all that makes a commit exclusive. */
    private final Object naming = new Object();

    FolderStorage(Path root, Disk disk) {
        this.root = root.toAbsolutePath();
        this.disk = disk;
        folders = new SyncedFolders(this.root, disk);
    }

    /** For a tool that runs beside the server, and writes nothing. */
    public static FolderStorage forReading(Path dataFolder) {
        return new FolderStorage(dataFolder, Disk.LOCAL);
    }

    @Override
    public boolean createFolder(Path folder, Map<String, byte[]> files) {
        return changing("create", folder, path -> {
            Path scratch = scratchBeside(path);
            try {
                disk.createFolder(scratch);
                for (var file : files.entrySet()) {
                    write(scratch.resolve(file.getKey()), file.getValue());
                }
                disk.sync(scratch);
                if (!renameIfAbsent(scratch, path)) {
                    return false;
                }
                syncOrUndo(scratch, path);
                return true;
            } finally {
                purge(scratch);
            }
        });
    }

    @Override
    public boolean commit(Path name, byte[] content) {
        return writeWhole(name, content, false);
    }

    /** Only for the folder's own format marker, and for repairs. */
    void replace(Path name, byte[] content) {
        writeWhole(name, content, true);
    }

    @Override
    public byte[] read(Path name) {
        return reading(name, Files::readAllBytes);
    }

    @Override
    public AppendableLog createLog(Path name) {
        return changing("create", name, path -> LogFileWriter.create(path, disk, folders));
    }

    @Override
    public Log openLog(Path name, int knownEntries) {
        return reading(name, path -> LogFileReader.open(path, knownEntries));
    }

    @Override
    public void putSegment(Path name, Consumer<LmdbFile> writer) {
        changing("write", name, path -> {
            // LMDB would add to a file that exists.
            disk.create(path).close();
            try (LmdbFile file = LmdbFile.create(path)) {
                writer.accept(file);
            }
            disk.sync(path);
            folders.syncNameOf(path);
            return true;
        });
    }

    @Override
    public LmdbFile openSegment(Path name) {
        return LmdbFile.open(root.resolve(name));
    }

    @Override
    public Contents list(Path folder) {
        return attempt("list", folder, path -> {
            var contents = new Contents(new ArrayList<>(), new ArrayList<>());
            for (Path child : DurableFiles.children(path)) {
                if (!DurableFiles.isScratch(child)) {
                    (Files.isDirectory(child) ? contents.folders() : contents.files())
                            .add(folder.resolve(child.getFileName()));
                }
            }
            return contents;
        });
    }

    @Override
    public void delete(Path name) {
        changing("delete", name, path -> {
            if (Files.isDirectory(path)) {
                Path scratch = scratchBeside(path);
                disk.rename(path, scratch);
                syncOrUndo(path, scratch);
                folders.forget(path);
                purge(scratch);
            } else {
                disk.delete(path);
            }
            return true;
        });
    }

    /** Holds files open, so that they can be copied as they are now whatever their server does next. */
    public PinnedFiles pin(List<Path> unchangingFiles, List<Path> logs) {
        var pinned = new PinnedFiles();
        try {
            unchangingFiles.forEach(name -> reading(name, path -> pinned.add(path, false)));
            logs.forEach(name -> reading(name, path -> pinned.add(path, true)));
            return pinned;
        } catch (RuntimeException e) {
            pinned.close();
            throw e;
        }
    }

    /** For a repair: whatever can be found in a damaged LMDB file or log. */
    public SalvagedFile salvage(Path name, boolean isLmdb) {
        return attempt("read", name, path -> SalvagedFile.open(path, isLmdb));
    }

    /** For a repair: puts a small file right if it is one bit off. Returns whether it now passes the check. */
    public boolean mend(Path name, Consumer<byte[]> check) {
        if (!Files.exists(root.resolve(name))) {
            return false;
        }
        byte[] content = read(name);
        Optional<byte[]> mended = BitFlips.undo(content, check);
        mended.filter(bytes -> !Arrays.equals(bytes, content)).ifPresent(bytes -> replace(name, bytes));
        return mended.isPresent();
    }

    /** Removes what a crash left half made or half deleted in a folder, and so many levels below it. */
    void purgeScratch(Path folder, int levelsBelow, Predicate<String> isOurs) {
        attempt("tidy", folder, path -> {
            for (Path child : DurableFiles.children(path)) {
                if (DurableFiles.isScratch(child)
                        && isOurs.test(child.getFileName().toString())) {
                    purge(child);
                } else if (levelsBelow > 0 && Files.isDirectory(child) && Files.isReadable(child)) {
                    purgeScratch(folder.resolve(child.getFileName()), levelsBelow - 1, isOurs);
                }
            }
            return true;
        });
    }

    private boolean writeWhole(Path name, byte[] content, boolean mayReplace) {
        return changing("write", name, path -> {
            Path scratch = scratchBeside(path);
            try {
                write(scratch, content);
                if (mayReplace) {
                    disk.rename(scratch, path);
                } else if (!renameIfAbsent(scratch, path)) {
                    return false;
                }
                folders.syncNameOf(path);
                return true;
            } finally {
                purge(scratch);
            }
        });
    }

    private void write(Path file, byte[] content) throws IOException {
        try (Disk.Output output = disk.create(file)) {
            output.write(0, ByteBuffer.wrap(content));
            output.sync();
        }
    }

    private boolean renameIfAbsent(Path scratch, Path path) throws IOException {
        synchronized (naming) {
            if (Files.exists(path, LinkOption.NOFOLLOW_LINKS)) {
                return false;
            }
            disk.rename(scratch, path);
            return true;
        }
    }

    /** The catalog in memory is not changed after a failure, so its folders should not be either. */
    private void syncOrUndo(Path renamedFrom, Path renamedTo) throws IOException {
        try {
            folders.syncNameOf(renamedTo);
        } catch (IOException e) {
            disk.rename(renamedTo, renamedFrom);
            folders.syncNameOf(renamedFrom);
            throw e;
        }
    }

    private void purge(Path scratch) {
        try {
            if (Files.exists(scratch, LinkOption.NOFOLLOW_LINKS)) {
                // Until the rename that made it scratch is on the disk, it may yet be a bucket or an index.
                folders.requireAbove(scratch);
                disk.delete(scratch);
            }
        } catch (IOException e) {
            LOG.warn("Could not delete {}; the next start will try again: {}", scratch, e.toString());
        }
    }

    private static Path scratchBeside(Path path) {
        String id = HexFormat.of().toHexDigits(ThreadLocalRandom.current().nextLong());
        return DurableFiles.scratchFor(path.resolveSibling(id));
    }

    private <T> T changing(String verb, Path name, Action<T> action) {
        return attempt(verb, name, path -> {
            folders.requireAbove(path);
            return action.on(path);
        });
    }

    private <T> T reading(Path name, Action<T> action) {
        return attempt("read", name, path -> {
            try {
                return action.on(path);
            } catch (NoSuchFileException _) {
                throw StorageErrors.missing(path);
            }
        });
    }

    private <T> T attempt(String verb, Path name, Action<T> action) {
        Path path = root.resolve(name);
        try {
            return action.on(path);
        } catch (IOException e) {
            throw StorageErrors.failed(verb, path, e);
        }
    }
}
