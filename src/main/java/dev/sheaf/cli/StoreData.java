package dev.sheaf.cli;

import dev.sheaf.api.accesslog.AccessLogCopy;
import dev.sheaf.auth.KeyFolder;
import dev.sheaf.catalog.Catalog;
import dev.sheaf.catalog.Inspection;
import dev.sheaf.catalog.Repair;
import dev.sheaf.catalog.StoreCopy;
import dev.sheaf.error.SheafException;
import dev.sheaf.storage.objects.ObjectStore;
import dev.sheaf.storage.remote.StorePrefix;
import dev.sheaf.storage.remote.ToolStorage;
import java.nio.file.Path;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A server's data in an object store. */
final class StoreData implements ServerData {
    private final ObjectStore store;
    private final Path scratchParent;
    private final Map<String, Optional<Instant>> creationTimes = new HashMap<>();
    private @Nullable ToolStorage reader;

    /** It closes the store. */
    StoreData(ObjectStore store, Path scratchParent) {
        this.store = store;
        this.scratchParent = scratchParent;
    }

    /** Refuses a prefix that no server could have left so. */
    static StoreData ofServer(ObjectStore store, Path scratchParent) {
        try {
            new StorePrefix(store).requireData();
            return new StoreData(store, scratchParent);
        } catch (RuntimeException e) {
            store.close();
            throw e;
        }
    }

    @Override
    public String name() {
        return store.name();
    }

    @Override
    public KeyFolder keys() {
        return new KeyFolder(store);
    }

    @Override
    public Optional<Instant> bucketCreationTime(String bucket) {
        return creationTimes.computeIfAbsent(bucket, _ -> Catalog.storedCreationTime(reader().storage(), bucket));
    }

    @Override
    public void inspect(Consumer<Inspection.Finding> findings) {
        Inspection.run(reader(), findings);
    }

    @Override
    public void repair(Consumer<Repair.Event> events) {
        throw SheafException.invalid("A store is not repaired in place. Stop its server, run 'sheaf copy " + name()
                + " DIR', 'sheaf check --repair --data DIR' and 'sheaf copy DIR s3://BUCKET/EMPTY-PREFIX', and serve that"
                + " prefix.");
    }

    @Override
    public void backUp(Path target) {
        StoreCopy.toFolder(reader(), target, () -> keys().copyTo(new KeyFolder(target)));
    }

    /** A backup, with the access logs too. */
    void copyTo(Path target) {
        StoreCopy.toFolder(reader(), target, () -> {
            keys().copyTo(new KeyFolder(target));
            AccessLogCopy.toFolder(store, target);
        });
    }

    private ToolStorage reader() {
        if (reader == null) {
            reader = ToolStorage.forReading(store, scratchParent);
        }
        return reader;
    }

    @Override
    public void close() {
        try (store) {
            if (reader != null) {
                reader.close();
            }
        }
    }
}
