package dev.sheaf.server;

import dev.sheaf.api.pipeline.LeaseGate;
import dev.sheaf.storage.cache.SegmentCache;
import dev.sheaf.storage.local.CacheFolder;
import dev.sheaf.storage.objects.ObjectStore;
import dev.sheaf.storage.remote.RemoteStorage;
import dev.sheaf.storage.remote.StorePrefix;
import java.nio.file.Path;
import java.util.function.Consumer;

/** A server's hold on its object store, and on the folder that caches it. */
record ServerStore(ObjectStore objects, SegmentCache cache, RemoteStorage storage) {
    /**
     * Takes the store over from any other server. That one never gets it back, so all that can be refused is refused first.
     *
     * @param owner gets each part as it is opened, and closes them in reverse
     */
    static ServerStore open(
            StoreSettings settings, Path data, StoreOpener opener, Runnable lastChecks, Consumer<AutoCloseable> owner) {
        CacheFolder folder = CacheFolder.take(data);
        owner.accept(folder);
        lastChecks.run();
        ObjectStore objects = opener.open(settings.options(), true);
        owner.accept(objects);
        var prefix = new StorePrefix(objects);
        prefix.requireServable();

        folder.markAsCacheOf(objects.name());
        SegmentCache cache = SegmentCache.open(folder.segments(), settings.cacheBytes(folder));
        owner.accept(cache);
        RemoteStorage storage = RemoteStorage.takeOver(objects, cache, settings.protocol());
        owner.accept(storage);
        // A copy may have begun meanwhile. One that looks later finds the prefix taken.
        prefix.requireFinished();
        return new ServerStore(objects, cache, storage);
    }

    LeaseGate gate(int mostWaiting) {
        return new LeaseGate(storage.lease()::isHeld, storage.lease()::held, mostWaiting);
    }
}
