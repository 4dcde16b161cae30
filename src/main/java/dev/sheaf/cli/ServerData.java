package dev.sheaf.cli;

import dev.sheaf.auth.KeyFolder;
import dev.sheaf.catalog.Inspection.Finding;
import dev.sheaf.catalog.Repair;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Optional;
import java.util.function.Consumer;

/** What a server keeps, as the commands that run beside it see it: in a data folder, or in a store. */
sealed interface ServerData extends AutoCloseable permits FolderData, StoreData {
    String name();

    KeyFolder keys();

    Optional<Instant> bucketCreationTime(String bucket);

    void inspect(Consumer<Finding> findings);

    void repair(Consumer<Repair.Event> events);

    /** Copies the buckets and the keys into a new data folder. */
    void backUp(Path target);

    @Override
    void close();
}
