package dev.sheaf.server;

import dev.sheaf.cluster.group.Group;
import dev.sheaf.error.SheafException;
import dev.sheaf.storage.cache.SegmentCache;
import dev.sheaf.storage.local.CacheFolder;
import dev.sheaf.storage.objects.ObjectStore;
import dev.sheaf.storage.remote.RemoteOptions;
import dev.sheaf.storage.remote.RemoteStorage;
import dev.sheaf.storage.remote.SharedStore;
import dev.sheaf.storage.remote.StorePrefix;
import java.nio.file.Path;
import java.util.function.Consumer;

/** A server's hold on its object store, and on the folder that caches it. */
record ServerStore(ObjectStore objects, SegmentCache cache) {
    /**
     * It changes nothing in the store. A server that is displaced never gets it back, so all that can be refused is refused first.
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
        new StorePrefix(objects).requireServable();
        folder.markAsCacheOf(objects.name());
        SegmentCache cache = SegmentCache.open(folder.segments(), settings.cacheBytes(folder));
        owner.accept(cache);
        return new ServerStore(objects, cache);
    }

    /** Takes the store over from any other server, but not from a cluster that is running. */
    RemoteStorage takeOver(RemoteOptions options, Consumer<AutoCloseable> owner) {
        if (Group.anyNodeAnswers(objects)) {
            throw SheafException.invalid("A cluster is running on " + objects.name()
                    + ". Add --cluster to join it, or stop its nodes first.");
        }
        return opened(RemoteStorage.takeOver(objects, cache, options), owner);
    }

    /** Shares it with a cluster's other nodes. A single server is displaced. */
    SharedStore share(RemoteOptions options, Consumer<AutoCloseable> owner) {
        return opened(new SharedStore(objects, cache, options), owner);
    }

    private <T extends AutoCloseable> T opened(T hold, Consumer<AutoCloseable> owner) {
        owner.accept(hold);
        // A copy may have begun meanwhile. One that looks later finds the prefix taken.
        new StorePrefix(objects).requireFinished();
        return hold;
    }
}
