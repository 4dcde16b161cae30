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

    private static final String RUN_NEWER = "Run the newer Sheaf that wrote it.";

    private StorageErrors() {}

    public static SheafException damaged(Path file, String finding) {
        return new SheafException(
                Problem.UNREADABLE_FILE,
                "The file " + name(file) + " is damaged: " + finding + ". Restore it from a backup, or stop the"
                        + " server and run 'sheaf check --repair' to save what can still be read.");
    }

    public static SheafException missing(Path file) {
        return damaged(file, "it is missing");
    }

    /** Refuses a file that a later release wrote. */
    public static void requireKnownVersion(Path file, long version) {
        if (version > Format.VERSION) {
            throw new SheafException(
                    Problem.UNREADABLE_FILE,
                    "The file " + name(file) + " has format version " + version + ", but this Sheaf reads up to "
                            + Format.VERSION + ". " + RUN_NEWER);
        }
    }

    /** Throws the failure again unless it is damage or a newer format, and not a disk that would not answer. */
    public static void requireUnreadable(SheafException failure) {
        if (failure.problem() != Problem.UNREADABLE_FILE) {
            throw failure;
        }
    }

    /** Throws it again for a newer format too. */
    public static void requireDamage(SheafException failure) {
        requireUnreadable(failure);
        if (failure.getMessage().endsWith(RUN_NEWER)) {
            throw failure;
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
        if (reason.contains("enomem") || reason.contains("cannot allocate memory") || reason.contains("map failed")) {
            return failure(
                    action,
                    file,
                    cause,
                    "The process is out of address space or of memory maps. Raise its limit"
                            + " (ulimit -v, or LimitAS in systemd) past the size of the open indexes, or vm.max_map_count.");
        }
        if (reason.contains("emfile") || reason.contains("too many open files")) {
            return failure(
                    action, file, cause, "Raise the limit on open files (ulimit -n, or LimitNOFILE in systemd).");
        }
        if (reason.contains("no space") || reason.contains("enospc") || reason.contains("quota") || isFull(file)) {
            return diskFull("there was no room to " + action + " " + name(file));
        }
        return failure(action, file, cause, "Check the disk and the folder's permissions.");
    }

    private static SheafException failure(String action, Path file, Exception cause, String remedy) {
        return new SheafException(
                Problem.STORAGE_FAILURE,
                "Could not " + action + " " + name(file) + ": " + cause + ". " + remedy,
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
