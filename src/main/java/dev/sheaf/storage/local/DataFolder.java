package dev.sheaf.storage.local;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;

import dev.sheaf.error.Problem;
import dev.sheaf.error.SheafException;
import dev.sheaf.storage.DocumentFile;
import dev.sheaf.storage.DurableFiles;
import dev.sheaf.storage.Format;
import dev.sheaf.storage.StorageErrors;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.regex.Pattern;

/** One server's hold on a data folder. The lock is the operating system's, so it ends with the process. */
public final class DataFolder implements AutoCloseable {
    public static final Path FORMAT_FILE = Path.of("format");

    /** Present while a backup is being written, and left behind by one that failed. */
    public static final String UNFINISHED_FILE = "unfinished-backup";

    private static final String LOCK_FILE = "lock";

    /** All that a copy writes. */
    private static final List<String> COPIED = List.of(Format.BUCKETS_FOLDER, "auth", "logs", FORMAT_FILE.toString());

    /** The top of the folder may hold an operator's files too. */
    private static final Pattern OWN_SCRATCH = Pattern.compile("([0-9a-f]{16}|ballast|format)\\.tmp");

    /** Closing any channel on a file drops the whole process's lock on it, so a second try must not open one. */
    private static final Set<Path> HELD_HERE = ConcurrentHashMap.newKeySet();

    private final Path realPath;
    private final FileChannel lock;
    private final FolderStorage storage;

    private DataFolder(Path realPath, FileChannel lock, FolderStorage storage) {
        this.realPath = realPath;
        this.lock = lock;
        this.storage = storage;
    }

    /**
     * Creates the folder if need be, locks it, marks it as of today's format, and removes what a crash left half made.
     *
     * @param makingRoom runs those few writes, and may free some space if the disk is full
     */
    public static DataFolder take(Path data, Disk disk, Consumer<Runnable> makingRoom) {
        DataFolder held = lock(data, disk);
        try {
            makingRoom.accept(held::prepare);
            return held;
        } catch (RuntimeException e) {
            held.close();
            throw e;
        }
    }

    /** Only creates and locks it. Call {@link #prepare} before writing any index. */
    public static DataFolder lock(Path data, Disk disk) {
        try {
            DurableFiles.createFolder(data);
            requireFinished(data);
            CacheFolder.requireNone(data);
            return tryLock(data, disk);
        } catch (IOException e) {
            throw StorageErrors.failed("open", data, e);
        }
    }

    /**
     * Takes a new or empty folder to be filled, or one in which an earlier try failed. No server starts on it before
     * {@link #finishCopy}.
     */
    public static DataFolder takeForCopy(Path data) {
        try {
            requireFreeForCopy(data);
            DurableFiles.createFolder(data);
            DataFolder held = tryLock(data, Disk.LOCAL);
            try {
                requireFreeForCopy(data);
                DurableFiles.replace(data.resolve(UNFINISHED_FILE), new byte[0]);
                for (String name : COPIED) {
                    DurableFiles.deleteTree(data.resolve(name));
                }
                held.prepare();
                return held;
            } catch (IOException | RuntimeException e) {
                held.close();
                throw e;
            }
        } catch (IOException e) {
            throw StorageErrors.failed("open", data, e);
        }
    }

    private static void requireFreeForCopy(Path data) throws IOException {
        Path lockFile = data.resolve(LOCK_FILE);
        // A backup of another folder takes no lock, so one without that file may still be running.
        boolean failedBefore = Files.exists(data.resolve(UNFINISHED_FILE)) && Files.exists(lockFile);
        if (Files.exists(data)
                && !failedBefore
                && !(Files.isDirectory(data)
                        && DurableFiles.children(data).stream().allMatch(lockFile::equals))) {
            throw SheafException.invalid(data + " already has content. Choose a new or an empty folder.");
        }
    }

    public void finishCopy() {
        try {
            Files.delete(realPath.resolve(UNFINISHED_FILE));
            DurableFiles.sync(realPath);
        } catch (IOException e) {
            throw StorageErrors.failed("finish", realPath, e);
        }
    }

    /** Whether it holds a server's own data, as against nothing or the cache of a store. */
    public static boolean holdsData(Path data) {
        return Files.exists(data.resolve(FORMAT_FILE)) || Files.isDirectory(data.resolve(Format.BUCKETS_FOLDER));
    }

    /** For tools, which must not mistake any other folder for an empty store. It takes no lock, so only read it. */
    public static FolderStorage inspect(Path data) {
        requireFinished(data);
        CacheFolder.requireNone(data);
        if (!holdsData(data)) {
            throw SheafException.invalid(data + " is not a Sheaf data folder. Name the server's folder with --data.");
        }
        return FolderStorage.forReading(data);
    }

    public FolderStorage storage() {
        return storage;
    }

    /** The marker changes before any other file does, so that an earlier release never meets what it cannot read. */
    public void prepare() {
        Path marker = realPath.resolve(FORMAT_FILE);
        if (!Files.exists(marker) || DocumentFile.read(marker).version() < Format.VERSION) {
            writeFormatMarker();
        }
        Path buckets = Path.of(Format.BUCKETS_FOLDER);
        if (!Files.isDirectory(realPath.resolve(buckets))) {
            storage.createFolder(buckets, Map.of());
        }
        storage.purgeScratch(Path.of(""), 0, OWN_SCRATCH.asMatchPredicate());
        storage.purgeScratch(buckets, 2, _ -> true);
    }

    public void writeFormatMarker() {
        storage.replace(FORMAT_FILE, DocumentFile.encode(Map.of("content", "Sheaf data folder")));
    }

    private static void requireFinished(Path data) {
        if (Files.exists(data.resolve(UNFINISHED_FILE))) {
            throw new SheafException(
                    Problem.UNREADABLE_FILE,
                    data + " is a backup that was never finished, so it may lack data. Use a finished one.");
        }
    }

    static DataFolder tryLock(Path data, Disk disk) throws IOException {
        Path realPath = data.toRealPath();
        if (HELD_HERE.add(realPath)) {
            FileChannel channel = null;
            boolean locked = false;
            try {
                channel = FileChannel.open(data.resolve(LOCK_FILE), CREATE, WRITE);
                locked = channel.tryLock() != null;
                if (locked) {
                    return new DataFolder(realPath, channel, new FolderStorage(data, disk));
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
