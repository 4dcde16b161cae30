package dev.sheaf.cli;

import dev.sheaf.auth.KeyFolder;
import dev.sheaf.catalog.Backup;
import dev.sheaf.catalog.Catalog;
import dev.sheaf.catalog.Inspection;
import dev.sheaf.catalog.Repair;
import dev.sheaf.storage.NativeLibraries;
import dev.sheaf.storage.local.CacheFolder;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Optional;
import java.util.function.Consumer;

/** A server's data in its own folder. */
record FolderData(Path folder) implements ServerData {
    FolderData {
        CacheFolder.requireNone(folder);
    }

    @Override
    public String name() {
        return folder.toString();
    }

    @Override
    public KeyFolder keys() {
        return new KeyFolder(folder);
    }

    @Override
    public Optional<Instant> bucketCreationTime(String bucket) {
        return Catalog.storedCreationTime(folder, bucket);
    }

    @Override
    public void inspect(Consumer<Inspection.Finding> findings) {
        Inspection.run(folder, findings);
    }

    @Override
    public void repair(Consumer<Repair.Event> events) {
        NativeLibraries.load(folder);
        Repair.run(folder, events);
    }

    @Override
    public void backUp(Path target) {
        NativeLibraries.load(folder);
        Backup.take(folder, target, () -> keys().copyTo(new KeyFolder(target)));
    }

    @Override
    public void close() {}
}
