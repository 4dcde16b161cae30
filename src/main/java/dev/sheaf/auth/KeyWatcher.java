package dev.sheaf.auth;

import dev.sheaf.storage.StorageErrors;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A thread that has a data folder's keys read again whenever they change. */
final class KeyWatcher {
    private static final Logger LOG = LoggerFactory.getLogger(KeyWatcher.class);
    private static final long POLL_MILLIS = 100;

    private final LocalKeyFiles files;
    private final Runnable readKeys;
    private final FileChannel serverLock;
    private final CountDownLatch closed = new CountDownLatch(1);
    private FileTime loadedVersion = FileTime.fromMillis(0);

    private KeyWatcher(LocalKeyFiles files, Runnable readKeys) throws IOException {
        this.files = files;
        this.readKeys = readKeys;
        serverLock = files.reloadSignal().listen();
    }

    /** Has them read once before it returns. */
    static KeyWatcher start(LocalKeyFiles files, Runnable readKeys) {
        try {
            var watcher = new KeyWatcher(files, readKeys);
            try {
                watcher.load();
            } catch (IOException | RuntimeException e) {
                watcher.stop();
                throw e;
            }
            Thread.ofPlatform().name("sheaf-keys").daemon().start(watcher::follow);
            return watcher;
        } catch (IOException e) {
            throw StorageErrors.failed("open", files.keysFolder(), e);
        }
    }

    void stop() {
        closed.countDown();
        try {
            serverLock.close();
        } catch (IOException e) {
            LOG.warn("Could not release the lock on the keys: {}", e.toString());
        }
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
        List<Path> requests = files.reloadSignal().requests();
        // The folder's time also catches a command that was killed before it could ask.
        if (!requests.isEmpty() || !loadedVersion.equals(Files.getLastModifiedTime(files.keysFolder()))) {
            load();
        }
        for (Path request : requests) {
            Files.deleteIfExists(request);
        }
    }

    private void load() throws IOException {
        FileTime version = Files.getLastModifiedTime(files.keysFolder());
        readKeys.run();
        loadedVersion = version;
    }
}
