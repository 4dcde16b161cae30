package dev.sheaf.auth;

import dev.sheaf.storage.objects.ObjectStore;
import dev.sheaf.storage.remote.Lease;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A running server's keys. Look-ups read memory only, which follows changes to the {@link KeyFolder}. */
public final class KeyStore implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(KeyStore.class);

    private final KeyFolder folder;
    private final Owner owner;
    private final boolean ownerIsNew;
    private final boolean replacedOwnersKey;
    private volatile Map<String, AccessKey> keysById = Map.of();
    private @Nullable KeyWatcher watcher;

    private KeyStore(KeyFiles files, Optional<Owner> stored, OwnerSettings settings) {
        folder = new KeyFolder(files);
        owner = merge(stored, settings);
        ownerIsNew = stored.isEmpty() && settings.secret() == null;
        replacedOwnersKey =
                stored.filter(before -> !before.key().equals(owner.key())).isPresent();
    }

    /** Blocks. Call it after the catalog has locked the data folder. */
    public static KeyStore open(Path dataFolder, OwnerSettings settings) {
        var files = new LocalKeyFiles(dataFolder);
        files.prepare();
        Optional<Owner> stored = files.readOwner().map(KeyFolder::decodeOwner);
        var keys = new KeyStore(files, stored, settings);
        if (!stored.equals(Optional.of(keys.owner))) {
            files.writeOwner(KeyFolder.encodeOwner(keys.owner));
        }
        keys.watcher = KeyWatcher.start(files, keys::load);
        return keys;
    }

    /**
     * Blocks. The keys are current only while the lease is held.
     *
     * @param cacheFolder gets a copy of the owner, for the commands on this machine
     */
    public static KeyStore open(ObjectStore store, Lease lease, Path cacheFolder, OwnerSettings settings) {
        var files = new StoredKeyFiles(store);
        var latest = new AtomicReference<KeyStore>();
        files.reviseOwner(stored -> {
            // After the read: a server that takes over from here on either reads this revision or takes its number.
            lease.require();
            var keys = new KeyStore(files, stored.map(KeyFolder::decodeOwner), settings);
            latest.set(keys);
            return KeyFolder.encodeOwner(keys.owner);
        });
        KeyStore keys = Objects.requireNonNull(latest.get());
        new LocalKeyFiles(cacheFolder).writeOwner(KeyFolder.encodeOwner(keys.owner));
        // Another node may have been started with a new key for the owner.
        lease.onAnnouncement(
                () -> keys.load(keys.folder.owner().orElse(keys.owner).key()));
        keys.load();
        return keys;
    }

    public Owner owner() {
        return owner;
    }

    /** Whether this start generated the owner's key, so that nobody has seen it yet. */
    public boolean ownerIsNew() {
        return ownerIsNew;
    }

    /** Whether this start put another key in the place of the stored one. */
    public boolean replacedOwnersKey() {
        return replacedOwnersKey;
    }

    /** Returns the key with this id, the owner's included, or null if it never existed or was revoked. */
    public @Nullable AccessKey find(String accessKeyId) {
        return keysById.get(accessKeyId);
    }

    @Override
    public void close() {
        if (watcher != null) {
            watcher.stop();
        }
    }

    private static Owner merge(Optional<Owner> stored, OwnerSettings settings) {
        String accountId = Objects.requireNonNullElseGet(
                settings.accountId(), () -> stored.map(Owner::accountId).orElseGet(KeyFolder::newAccountId));
        String id = settings.accessKeyId();
        Secret secret = settings.secret();
        if (id == null || secret == null) {
            return new Owner(
                    accountId,
                    stored.map(Owner::key).orElseGet(() -> ownerKey(KeyFolder.newKeyId(), KeyFolder.newSecret())));
        }
        return new Owner(
                accountId,
                stored.map(Owner::key)
                        .filter(key -> key.id().equals(id) && key.secret().matches(secret.reveal()))
                        .orElseGet(() -> ownerKey(id, secret)));
    }

    private static AccessKey ownerKey(String id, Secret secret) {
        return new AccessKey(id, secret, true, "owner", KeyFolder.now(), List.of());
    }

    private void load() {
        load(owner.key());
    }

    private synchronized void load(AccessKey ownersKey) {
        var keys = new HashMap<String, AccessKey>();
        folder.keys(keysById, unreadable -> LOG.error(unreadable.getMessage())).forEach(key -> keys.put(key.id(), key));
        keys.put(ownersKey.id(), ownersKey);
        keysById = keys;
    }
}
