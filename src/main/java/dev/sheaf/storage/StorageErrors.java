package dev.sheaf.storage;

import dev.sheaf.error.Problem;
import dev.sheaf.error.SheafException;
import java.io.File;
import java.nio.file.FileSystemException;
import java.nio.file.Path;
import java.util.Locale;

/** The refusals that come from files and disks. */
public final class StorageErrors {
    private static final long NEARLY_NOTHING = 64 << 10;

    private StorageErrors() {}

    public static SheafException damaged(Path file, String finding) {
        return new SheafException(
                Problem.UNREADABLE_FILE,
                "The file " + name(file) + " is damaged: " + finding + ". Run 'sheaf check', then restore it from a"
                        + " backup, or delete the index and load it again.");
    }

    /** Refuses a file that a later release wrote. */
    public static void requireKnownVersion(Path file, long version) {
        if (version > Format.VERSION) {
            throw new SheafException(
                    Problem.UNREADABLE_FILE,
                    "The file " + name(file) + " has format version " + version + ", but this Sheaf reads up to "
                            + Format.VERSION + ". Run the newer Sheaf that wrote it.");
        }
    }

    public static SheafException diskFull(String finding) {
        return new SheafException(
                Problem.DISK_FULL,
                "The server's disk is full: " + finding + ". Nothing was written. Delete vectors or indexes, or free"
                        + " space on the disk, and send the request again.");
    }

    /** Translates a failure of the operating system or of LMDB. */
    public static SheafException failed(String action, Path file, Exception cause) {
        if (cause instanceof SheafException refusal) {
            return refusal;
        }
        // The JDK gives only an error's text, and LMDB reports a write that the disk cut short as an I/O error.
        String text = cause instanceof FileSystemException named ? named.getReason() : cause.getMessage();
        String reason = String.valueOf(text).toLowerCase(Locale.ROOT);
        if (reason.contains("no space") || reason.contains("enospc") || reason.contains("quota") || isFull(file)) {
            return diskFull("there was no room to " + action + " " + name(file));
        }
        return new SheafException(
                Problem.STORAGE_FAILURE,
                "Could not " + action + " " + name(file) + ": " + cause + ". Check the disk and the folder's"
                        + " permissions.",
                cause);
    }

    private static boolean isFull(Path file) {
        File folder = file.toAbsolutePath().toFile().getParentFile();
        return folder != null && folder.exists() && folder.getUsableSpace() < NEARLY_NOTHING;
    }

    /** Bucket, index and file: enough to find it, without showing clients where the server keeps its data. */
    private static Path name(Path file) {
        for (int i = file.getNameCount() - 1; i >= 0; i--) {
            if (file.getName(i).toString().equals(Format.BUCKETS_FOLDER) && i < file.getNameCount() - 1) {
                return file.subpath(i, file.getNameCount());
            }
        }
        return file;
    }
}
