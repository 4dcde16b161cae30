package dev.sheaf.catalog;

import dev.sheaf.error.SheafException;
import dev.sheaf.index.commit.IndexFolder;
import dev.sheaf.index.tools.IndexTransfer;
import dev.sheaf.storage.DurableFiles;
import dev.sheaf.storage.Storage;
import dev.sheaf.storage.StorageErrors;
import dev.sheaf.storage.local.DataFolder;
import dev.sheaf.storage.remote.LogSalvage;
import dev.sheaf.storage.remote.RemoteStorage;
import dev.sheaf.storage.remote.ToolStorage;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Copies all buckets between a data folder and a store, with the source's server running or stopped. As in a
 * {@link Backup}, each index is copied as it was at one moment during the call.
 */
public final class StoreCopy {
    private final Storage source;
    private final Storage target;
    private final Consumer<Path> segmentCopier;

    /** Null if damage is refused: only a folder can be repaired. */
    private final @Nullable LogSalvage salvage;

    private StoreCopy(Storage source, Storage target, Consumer<Path> segmentCopier, @Nullable LogSalvage salvage) {
        this.source = source;
        this.target = target;
        this.segmentCopier = segmentCopier;
        this.salvage = salvage;
    }

    /** It first deletes the buckets that an earlier try left in the store. It refuses a file that it cannot read. */
    public static void toStore(Path data, RemoteStorage store) {
        Folders.bucketFolders(store).forEach(store::delete);
        new StoreCopy(DataFolder.inspect(data), store, name -> upload(store, name, data.resolve(name)), null)
                .copyBuckets();
    }

    /**
     * Damaged files are copied as they lie. Until it has finished, the copy is marked so that no server starts on it.
     *
     * @param copyRest copies what higher layers keep in the store
     */
    public static void toFolder(ToolStorage tool, Path data, Runnable copyRest) {
        RemoteStorage store = tool.storage();
        try (DataFolder folder = DataFolder.takeForCopy(data)) {
            new StoreCopy(store, folder.storage(), name -> download(store, name, data.resolve(name)), tool.logSalvage())
                    .copyBuckets();
            copyRest.run();
            folder.finishCopy();
        }
    }

    private static void upload(RemoteStorage store, Path name, Path file) {
        try {
            store.importSegment(name, file);
        } catch (UncheckedIOException | SheafException e) {
            store.delete(name);
            // Its server deletes a segment as soon as it is merged away.
            throw Files.exists(file) ? StorageErrors.failed("read", file, e) : StorageErrors.missing(file);
        }
    }

    private static void download(RemoteStorage store, Path name, Path file) {
        try {
            try {
                store.exportSegment(name, file);
            } catch (SheafException e) {
                Files.deleteIfExists(file);
                throw e;
            }
            DurableFiles.sync(file);
            DurableFiles.sync(file.resolveSibling("."));
        } catch (IOException e) {
            throw StorageErrors.failed("write", file, e);
        }
    }

    private void copyBuckets() {
        for (Path bucket : Folders.bucketFolders(source)) {
            copyFolder(DescriptorFile.ofBucket(source, bucket), () -> {
                for (Path index : Folders.indexFolders(source, bucket)) {
                    copyFolder(DescriptorFile.ofIndex(source, index), () -> copyIndex(index));
                }
            });
        }
    }

    private void copyFolder(DescriptorFile descriptor, Runnable copyContent) {
        Path folder = descriptor.folder();
        Map<String, byte[]> files = Map.of();
        try {
            files = descriptor.withNewest(revision ->
                    Map.of(Folders.name(descriptor.path(revision)), source.read(descriptor.path(revision))));
        } catch (SheafException e) {
            if (wasDeleted(folder, e)) {
                return;
            }
        }
        target.createFolder(folder, files);
        copyContent.run();
        if (!Folders.exists(source, folder)) {
            target.delete(folder);
        }
    }

    private void copyIndex(Path index) {
        var transfer = new IndexTransfer(new IndexFolder(source, index), target, segmentCopier);
        try {
            transfer.copy();
        } catch (SheafException e) {
            if (!wasDeleted(index, e)) {
                transfer.copyAsItLies(Objects.requireNonNull(salvage));
            }
        }
    }

    /** Returns false for damage that is to be carried along, and throws any other failure again. */
    private boolean wasDeleted(Path folder, SheafException failure) {
        StorageErrors.requireUnreadable(failure);
        if (!Folders.exists(source, folder)) {
            return true;
        }
        if (salvage == null) {
            throw failure;
        }
        return false;
    }
}
