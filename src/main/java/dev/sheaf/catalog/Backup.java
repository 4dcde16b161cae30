package dev.sheaf.catalog;

import dev.sheaf.error.Problem;
import dev.sheaf.error.SheafException;
import dev.sheaf.index.IndexFolder;
import dev.sheaf.storage.DurableFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;

/**
 * Copies a data folder, with its server running or stopped, into a new one. Each index is copied as it was at one
 * moment during the call, so it has every write that was acknowledged before the call and no half batch.
 */
public final class Backup {
    private Backup() {}

    /**
     * Until it has finished, the copy is marked so that no server starts on it.
     *
     * @param copyRest copies what higher layers keep in the folder
     */
    public static void take(Path data, Path target, Runnable copyRest) {
        DataFolder.requireExisting(data);
        try {
            requireEmptyAndApart(data, target);
            DurableFiles.createFolder(target);
            DurableFiles.replace(target.resolve(DataFolder.UNFINISHED_FILE), new byte[0]);
            DurableFiles.copy(data.resolve(DataFolder.FORMAT_FILE), target.resolve(DataFolder.FORMAT_FILE));
            DurableFiles.createFolder(Folders.buckets(target));
            for (Path bucket : Folders.bucketFolders(data)) {
                copyBucket(bucket, Folders.buckets(target).resolve(Folders.name(bucket)));
            }
            copyRest.run();
            Files.delete(target.resolve(DataFolder.UNFINISHED_FILE));
            DurableFiles.sync(target);
        } catch (IOException e) {
            throw new SheafException(
                    Problem.STORAGE_FAILURE,
                    "The backup failed: " + e + ". Check the space and permissions of " + target
                            + ", empty it, and try again.",
                    e);
        }
    }

    private static void requireEmptyAndApart(Path data, Path target) throws IOException {
        Path existing = target.toAbsolutePath().normalize();
        while (!Files.exists(existing) && existing.getParent() != null) {
            existing = existing.getParent();
        }
        if (existing.toRealPath().startsWith(data.toRealPath())) {
            throw SheafException.invalid(target + " is inside the data folder. Choose a folder outside it.");
        }
        if (Files.exists(target)
                && !(Files.isDirectory(target) && DurableFiles.children(target).isEmpty())) {
            throw SheafException.invalid(target + " already has content. Choose a new or an empty folder.");
        }
    }

    private static void copyBucket(Path bucket, Path target) throws IOException {
        DurableFiles.createFolder(target);
        copyIfPresent(bucket, target, Descriptor.BUCKET_FILE);
        for (Path index : Folders.indexFolders(bucket)) {
            copyIndex(index, target.resolve(Folders.name(index)));
        }
        dropIfDeleted(bucket, target);
    }

    private static void copyIndex(Path index, Path target) throws IOException {
        DurableFiles.createFolder(target);
        copyIfPresent(index, target, Descriptor.INDEX_FILE);
        try {
            IndexFolder.copy(index, target);
        } catch (SheafException e) {
            if (e.problem() != Problem.UNREADABLE_FILE) {
                throw e;
            }
            // A damaged index is copied as it lies: it may still be repaired, and must not cost the others their
            // backup.
            for (Path file : DurableFiles.children(index)) {
                copyIfPresent(index, target, Folders.name(file));
            }
        }
        dropIfDeleted(index, target);
    }

    private static void copyIfPresent(Path folder, Path target, String name) throws IOException {
        try {
            DurableFiles.copy(folder.resolve(name), target.resolve(name));
        } catch (NoSuchFileException _) {
            // Its folder was just deleted, or it is missing in the original too; either way the copy is faithful.
        }
    }

    private static void dropIfDeleted(Path folder, Path target) throws IOException {
        if (Files.notExists(folder)) {
            DurableFiles.deleteTree(target);
            DurableFiles.sync(target.resolveSibling("."));
        }
    }
}
