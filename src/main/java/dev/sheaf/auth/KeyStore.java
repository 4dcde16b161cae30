package dev.sheaf.auth;

import dev.sheaf.error.SheafException;
import dev.sheaf.storage.StorageErrors;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A running server's keys. Look-ups read memory only; a background thread follows changes to the {@link KeyFolder}. */
public final class KeyStore implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(KeyStore.class);
    private static final long POLL_MILLIS = 100;

    private final KeyFolder folder;
    private final Owner owner;
    private final boolean ownerIsNew;
    private final FileChannel serverLock;
    private final CountDownLatch closed = new CountDownLatch(1);
    private volatile Map<String, AccessKey> keysById = Map.of();
    private FileTime loadedVersion = FileTime.fromMillis(0);

    private KeyStore(KeyFolder folder, Owner owner, boolean ownerIsNew, FileChannel serverLock) {
        this.folder = folder;
        this.owner = owner;
        this.ownerIsNew = ownerIsNew;
        this.serverLock = serverLock;
    }

    /** Blocks. Call it after the catalog has locked the data folder. */
    public static KeyStore open(Path dataFolder, OwnerSettings settings) {
        var folder = new KeyFolder(dataFolder);
        folder.prepare();
        Optional<Owner> stored = folder.owner();
        Owner owner = merge(stored, settings);
        if (!stored.equals(Optional.of(owner))) {
            folder.saveOwner(owner);
        }
        try {
            boolean generated = stored.isEmpty() && settings.secret() == null;
            var store =
                    new KeyStore(folder, owner, generated, folder.reloadSignal().listen());
            store.start();
            return store;
        } catch (IOException e) {
            throw StorageErrors.failed("open", folder.keysFolder(), e);
        }
    }

    public Owner owner() {
        return owner;
    }

    /** Whether this start generated the owner's key, so that nobody has seen it yet. */
    public boolean ownerIsNew() {
        return ownerIsNew;
    }

    /** Returns the key with this id, the owner's included, or null if it never existed or was revoked. */
    public @Nullable AccessKey find(String accessKeyId) {
        return keysById.get(accessKeyId);
    }

    @Override
    public void close() {
        closed.countDown();
        try {
            serverLock.close();
        } catch (IOException e) {
            LOG.warn("Could not release the lock on the keys: {}", e.toString());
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

    private void start() throws IOException {
        try {
            load();
        } catch (IOException | SheafException e) {
            close();
            throw e;
        }
        Thread.ofPlatform().name("sheaf-keys").daemon().start(this::follow);
    }

    private void follow() {
        try {
            boolean failing = false;
            while (!closed.await(POLL_MILLIS, TimeUnit.MILLISECONDS)) {
                try {
                    reloadIfChanged();
                    failing = false;
                } catch (IOException | RuntimeException e) {
                    if (!failing && closed.getCount() > 0) {
                        LOG.error("Could not read the access keys again; the earlier ones stay in force.", e);
                    }
                    failing = true;
                }
            }
        } catch (InterruptedException _) {
            Thread.currentThread().interrupt();
        }
    }

    private void reloadIfChanged() throws IOException {
        List<Path> requests = folder.reloadSignal().requests();
        // The folder's time also catches a command that was killed before it could ask.
        if (!requests.isEmpty() || !loadedVersion.equals(Files.getLastModifiedTime(folder.keysFolder()))) {
            load();
        }
        for (Path request : requests) {
            Files.deleteIfExists(request);
        }
    }

    private void load() throws IOException {
        FileTime version = Files.getLastModifiedTime(folder.keysFolder());
        var keys = new HashMap<String, AccessKey>();
        folder.keys(keysById, unreadable -> LOG.error(unreadable.getMessage())).forEach(key -> keys.put(key.id(), key));
        keys.put(owner.key().id(), owner.key());
        keysById = keys;
        loadedVersion = version;
    }
}
