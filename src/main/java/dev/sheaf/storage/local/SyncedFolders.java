package dev.sheaf.storage.local;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Knows which folders' names are on the disk for sure. A killed process or a failed sync can leave a name that is
 * visible and yet would not survive a power cut, so nothing is built on a folder until it has been synced here.
 */
final class SyncedFolders {
    private final Path root;
    private final Disk disk;
    private final Set<Path> synced = ConcurrentHashMap.newKeySet();

    SyncedFolders(Path root, Disk disk) {
        this.root = root;
        this.disk = disk;
    }

    /** Makes sure of every folder above the path. */
    void requireAbove(Path path) throws IOException {
        for (Path folder = path.getParent(); folder != null && folder.startsWith(root); folder = folder.getParent()) {
            if (!synced.contains(folder)) {
                sync(folder);
            }
        }
    }

    /** Makes durable that the path has just appeared or gone. */
    void syncNameOf(Path path) throws IOException {
        sync(Objects.requireNonNull(path.getParent()));
    }

    /** Notes that the folder has changed since it was synced, or is gone. */
    void forget(Path folder) {
        synced.remove(folder);
    }

    private void sync(Path folder) throws IOException {
        try {
            disk.sync(folder);
            synced.add(folder);
        } catch (IOException e) {
            forget(folder);
            throw e;
        }
    }
}
