package dev.sheaf.server;

import dev.sheaf.auth.KeyStore;
import dev.sheaf.catalog.Catalog;
import dev.sheaf.storage.NativeLibraries;
import dev.sheaf.storage.remote.Lease;
import dev.sheaf.storage.remote.RemoteStorage;
import dev.sheaf.storage.remote.SharedStore;
import java.nio.file.Path;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * What a server serves: the catalog and the keys of a data folder, of a store, or of a cluster.
 *
 * @param store null for a data folder, like the lease
 * @param cluster null for a single server
 */
record ServedData(
        Catalog catalog,
        KeyStore keys,
        @Nullable ServerStore store,
        @Nullable Lease lease,
        @Nullable ServerCluster cluster) {
    /**
     * @param lastChecks throws if the server could not go on to serve a store that it has taken
     * @param owner gets each part as it is opened, and closes them in reverse
     */
    static ServedData open(Settings settings, StoreOpener opener, Runnable lastChecks, Consumer<AutoCloseable> owner) {
        Path data = settings.dataFolder();
        StoreSettings named = settings.store().orElse(null);
        if (named == null) {
            Catalog catalog = Catalog.open(data, settings.engine());
            owner.accept(catalog);
            KeyStore keys = KeyStore.open(data, settings.owner());
            owner.accept(keys);
            return new ServedData(catalog, keys, null, null, null);
        }
        ClusterSettings node = settings.isNode() ? ClusterSettings.of(settings) : null;
        if (node != null) {
            node.address().requireFree();
        }
        ServerStore store = ServerStore.open(named, data, opener, lastChecks, owner);
        NativeLibraries.load(data);
        ServerCluster cluster = null;
        Catalog catalog;
        Lease lease;
        if (node == null) {
            RemoteStorage storage = store.takeOver(named.protocol(), owner);
            lease = storage.lease();
            catalog = Catalog.open(storage, data, settings.engine());
            owner.accept(catalog);
        } else {
            SharedStore shared = store.share(named.protocol(), owner);
            lease = shared.lease();
            cluster = new ServerCluster(settings, node, shared);
            owner.accept(cluster.node());
            catalog = cluster.node().catalog();
        }
        KeyStore keys = KeyStore.open(store.objects(), lease, data, settings.owner());
        owner.accept(keys);
        if (cluster != null && keys.replacedOwnersKey()) {
            Lease.announce(store.objects());
        }
        return new ServedData(catalog, keys, store, lease, cluster);
    }

    /** It blocks, and throws unless the server can store a write. */
    void requireReady() {
        if (lease != null) {
            lease.require();
        }
        if (cluster != null) {
            cluster.node().requireReady();
        }
        catalog.requireWritable();
    }
}
