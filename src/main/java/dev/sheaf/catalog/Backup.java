package dev.sheaf.catalog;

import dev.sheaf.error.Problem;
import dev.sheaf.error.SheafException;
import dev.sheaf.index.tools.IndexCopy;
import dev.sheaf.storage.DurableFiles;
import dev.sheaf.storage.StorageErrors;
import dev.sheaf.storage.local.DataFolder;
import dev.sheaf.storage.local.FolderStorage;
import dev.sheaf.storage.local.PinnedFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;

/**
 * Copies a data folder, with its server running or stopped, into a new one. Each index is copied as it was at one
 * moment during the call, so it has every write that was acknowledged before the call and no half batch.
 */
public final class Backup {
    private interface Step {
        void run() throws IOException;
    }

    private final Path data;
    private final FolderStorage storage;
    private final Path target;

    private Backup(Path data, Path target) {
        this.data = data;
        this.target = target;
        storage = DataFolder.inspect(data);
    }

    /**
     * Until it has finished, the copy is marked so that no server starts on it.
     *
     * @param copyRest copies what higher layers keep in the folder
     */
    public static void take(Path data, Path target, Runnable copyRest) {
        var backup = new Backup(data, target);
        try {
            requireEmptyAndApart(data, target);
            DurableFiles.createFolder(target);
            DurableFiles.replace(target.resolve(DataFolder.UNFINISHED_FILE), new byte[0]);
            DurableFiles.createFolder(target.resolve(Folders.BUCKETS));
            for (Path bucket : Folders.bucketFolders(backup.storage)) {
                backup.copyBucket(bucket);
            }
            copyRest.run();
            // Last, in case an upgrade began meanwhile: the marker must be as new as any file.
            DurableFiles.copy(data.resolve(DataFolder.FORMAT_FILE), target.resolve(DataFolder.FORMAT_FILE));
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

    private void copyBucket(Path bucket) throws IOException {
        copyFolder(DescriptorFile.ofBucket(storage, bucket), () -> {
            for (Path index : Folders.indexFolders(storage, bucket)) {
                copyFolder(DescriptorFile.ofIndex(storage, index), () -> copyIndex(index));
            }
        });
    }

    private void copyFolder(DescriptorFile descriptor, Step copyContent) throws IOException {
        Path copy = target.resolve(descriptor.folder());
        DurableFiles.createFolder(copy);
        try (PinnedFiles file =
                descriptor.withNewest(revision -> storage.pin(List.of(descriptor.path(revision)), List.of()))) {
            file.copyTo(copy);
        } catch (SheafException e) {
            // Its folder was just deleted, or it is missing in the original too; either way the copy is faithful.
            StorageErrors.requireUnreadable(e);
        }
        copyContent.run();
        if (Files.notExists(data.resolve(descriptor.folder()))) {
            DurableFiles.deleteTree(copy);
            DurableFiles.sync(copy.resolveSibling("."));
        }
    }

    private void copyIndex(Path index) throws IOException {
        try {
            IndexCopy.copy(storage, index, target.resolve(index));
        } catch (SheafException e) {
            StorageErrors.requireUnreadable(e);
            // It is copied as it lies: it may still be repaired, and must not cost the others their backup.
            for (Path file : storage.list(index).files()) {
                try {
                    DurableFiles.copy(data.resolve(file), target.resolve(file));
                } catch (NoSuchFileException _) {
                    // Deleted meanwhile.
                }
            }
        }
    }
}
