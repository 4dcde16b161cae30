package dev.sheaf.catalog;

import dev.sheaf.error.SheafException;
import dev.sheaf.index.commit.IndexFolder;
import dev.sheaf.index.tools.IndexCheck;
import dev.sheaf.segment.Shape;
import dev.sheaf.storage.DocumentFile;
import dev.sheaf.storage.NativeLibraries;
import dev.sheaf.storage.Storage;
import dev.sheaf.storage.local.DataFolder;
import java.nio.file.Path;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;

/** Verifies a data folder, with its server running or stopped. It changes nothing. */
public final class Inspection {
    /** What was found for one index, bucket or other part of the folder. */
    public sealed interface Finding {
        record Sound(String bucket, String index, long vectors) implements Finding {}

        record Faulty(String message) implements Finding {}
    }

    private final Storage storage;
    private final Consumer<Finding> findings;

    private Inspection(Storage storage, Consumer<Finding> findings) {
        this.storage = storage;
        this.findings = findings;
    }

    /** Goes on after a fault, so that one run names every damaged index. */
    public static void run(Path data, Consumer<Finding> findings) {
        Storage storage = DataFolder.inspect(data);
        NativeLibraries.load(data);
        var inspection = new Inspection(storage, findings);
        inspection.attempt(() -> true, () -> DocumentFile.read(data.resolve(DataFolder.FORMAT_FILE)));
        inspection.attempt(() -> true, () -> Folders.bucketFolders(storage).forEach(inspection::bucket));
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
            long vectors = IndexCheck.verify(new IndexFolder(storage, folder), shape);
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
            if (stillMatters.getAsBoolean()) {
                findings.accept(new Finding.Faulty(e.getMessage()));
            }
        }
    }
}
