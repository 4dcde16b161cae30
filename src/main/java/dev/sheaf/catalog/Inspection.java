package dev.sheaf.catalog;

import dev.sheaf.error.Problem;
import dev.sheaf.error.SheafException;
import dev.sheaf.index.commit.IndexFolder;
import dev.sheaf.index.tools.IndexCheck;
import dev.sheaf.index.tools.StoredIndexCheck;
import dev.sheaf.segment.Shape;
import dev.sheaf.storage.DocumentFile;
import dev.sheaf.storage.NativeLibraries;
import dev.sheaf.storage.Storage;
import dev.sheaf.storage.local.DataFolder;
import dev.sheaf.storage.remote.RemoteStorage;
import dev.sheaf.storage.remote.ToolStorage;
import java.nio.file.Path;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.ToLongBiFunction;

/** Verifies a data folder or a store, with its server running or stopped. It changes nothing. */
public final class Inspection {
    /** What was found for one index, bucket or other part of the folder. */
    public sealed interface Finding {
        record Sound(String bucket, String index, long vectors) implements Finding {}

        record Faulty(String message) implements Finding {}
    }

    private final Storage storage;
    private final Consumer<Finding> findings;

    /** Verifies the index in a folder, and returns its number of vectors. */
    private final ToLongBiFunction<Path, Shape> indexCheck;

    private Inspection(Storage storage, Consumer<Finding> findings, ToLongBiFunction<Path, Shape> indexCheck) {
        this.storage = storage;
        this.findings = findings;
        this.indexCheck = indexCheck;
    }

    /** Goes on after a fault, so that one run names every damaged index. */
    public static void run(Path data, Consumer<Finding> findings) {
        Storage storage = DataFolder.inspect(data);
        NativeLibraries.load(data);
        var inspection = new Inspection(
                storage, findings, (index, shape) -> IndexCheck.verify(new IndexFolder(storage, index), shape));
        inspection.attempt(() -> true, () -> DocumentFile.read(data.resolve(DataFolder.FORMAT_FILE)));
        inspection.buckets();
    }

    /** The same, but it stops if the store does not answer or the disk is full, which is no fault of the data. */
    public static void run(ToolStorage store, Consumer<Finding> findings) {
        NativeLibraries.load(store.scratch());
        new Inspection(store.storage(), findings, (index, shape) -> StoredIndexCheck.verify(store, index, shape))
                .buckets();
    }

    private void buckets() {
        attempt(() -> true, () -> Folders.bucketFolders(storage).forEach(this::bucket));
    }

    private void bucket(Path folder) {
        attemptIn(
                folder,
                () -> Descriptor.read(DescriptorFile.ofBucket(storage, folder)).content());
        attemptIn(folder, () -> {
            List<Path> indexes = Folders.indexFolders(storage, folder);
            Folders.nameClashes(storage, indexes).stream()
                    .map(Finding.Faulty::new)
                    .forEach(findings);
            indexes.forEach(index -> index(Folders.name(folder), index));
        });
    }

    private void index(String bucket, Path folder) {
        attemptIn(folder, () -> {
            Shape shape =
                    Descriptor.read(DescriptorFile.ofIndex(storage, folder)).shape();
            long vectors = indexCheck.applyAsLong(folder, shape);
            findings.accept(new Finding.Sound(bucket, Folders.indexName(folder), vectors));
        });
    }

    /** The server may have deleted the whole index or bucket meanwhile, which is no fault. */
    private void attemptIn(Path folder, Runnable step) {
        attempt(() -> Folders.exists(storage, folder), step);
    }

    private void attempt(BooleanSupplier stillMatters, Runnable step) {
        try {
            step.run();
        } catch (SheafException e) {
            if (storage instanceof RemoteStorage && e.problem() != Problem.UNREADABLE_FILE) {
                throw e;
            }
            if (stillMatters.getAsBoolean()) {
                findings.accept(new Finding.Faulty(e.getMessage()));
            }
        }
    }
}
