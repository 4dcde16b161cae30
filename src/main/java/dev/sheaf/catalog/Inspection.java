package dev.sheaf.catalog;

import dev.sheaf.error.SheafException;
import dev.sheaf.index.IndexFolder;
import dev.sheaf.storage.DocumentFile;
import dev.sheaf.storage.StorageErrors;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Consumer;

/** Verifies a data folder, with its server running or stopped. It changes nothing. */
public final class Inspection {
    /** What was found for one index, bucket or other part of the folder. */
    public sealed interface Finding {
        record Sound(String bucket, String index, long vectors) implements Finding {}

        record Faulty(String message) implements Finding {}
    }

    private interface Step {
        void run() throws IOException;
    }

    private final Consumer<Finding> findings;

    private Inspection(Consumer<Finding> findings) {
        this.findings = findings;
    }

    /** Goes on after a fault, so that one run names every damaged index. */
    public static void run(Path data, Consumer<Finding> findings) {
        DataFolder.requireExisting(data);
        var inspection = new Inspection(findings);
        inspection.attempt(data, () -> DocumentFile.read(data.resolve(DataFolder.FORMAT_FILE)));
        inspection.attempt(data, () -> Folders.bucketFolders(data).forEach(inspection::bucket));
    }

    private void bucket(Path folder) {
        attempt(
                folder,
                () -> Descriptor.read(folder.resolve(Descriptor.BUCKET_FILE)).content());
        attempt(folder, () -> {
            List<Path> indexes = Folders.indexFolders(folder);
            Folders.nameClashes(indexes).stream().map(Finding.Faulty::new).forEach(findings);
            indexes.forEach(index -> index(Folders.name(folder), index));
        });
    }

    private void index(String bucket, Path folder) {
        attempt(folder, () -> {
            long vectors = IndexFolder.verify(
                    folder,
                    Descriptor.read(folder.resolve(Descriptor.INDEX_FILE)).shape());
            findings.accept(new Finding.Sound(bucket, Folders.indexName(folder), vectors));
        });
    }

    private void attempt(Path folder, Step step) {
        try {
            step.run();
        } catch (IOException | SheafException e) {
            // The server may have deleted the whole index or bucket meanwhile, which is no fault.
            if (Files.exists(folder)) {
                findings.accept(new Finding.Faulty(
                        StorageErrors.failed("read", folder, e).getMessage()));
            }
        }
    }
}
