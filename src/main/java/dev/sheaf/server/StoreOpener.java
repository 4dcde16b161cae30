package dev.sheaf.server;

import dev.sheaf.storage.objects.ObjectStore;
import dev.sheaf.storage.s3.S3ObjectStore;
import dev.sheaf.storage.s3.StoreOptions;

/** Connects to the store that the settings name. */
public interface StoreOpener {
    StoreOpener S3 = (options, toTakeOver) -> {
        S3ObjectStore store = S3ObjectStore.open(options);
        try {
            if (toTakeOver) {
                store.requireCreateIfAbsent();
            }
            return store;
        } catch (RuntimeException e) {
            store.close();
            throw e;
        }
    };

    /** For a takeover, the store must first prove that it can keep two writers apart. */
    ObjectStore open(StoreOptions options, boolean toTakeOver);
}
