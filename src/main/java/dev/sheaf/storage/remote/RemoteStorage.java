package dev.sheaf.storage.remote;

import dev.sheaf.error.SheafException;
import dev.sheaf.storage.AppendableLog;
import dev.sheaf.storage.LmdbFile;
import dev.sheaf.storage.Log;
import dev.sheaf.storage.SegmentFile;
import dev.sheaf.storage.Storage;
import dev.sheaf.storage.StorageErrors;
import dev.sheaf.storage.cache.SegmentCache;
import dev.sheaf.storage.cache.StoredSegment;
import dev.sheaf.storage.objects.ObjectStore;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;

/** Storage in an object store, with its segments cached on the local disk. It closes neither the store nor the cache. */
public final class RemoteStorage implements Storage, AutoCloseable {
    private final ObjectStore store;
    private final SegmentCache cache;
    private final Folders folders;

    private RemoteStorage(ObjectStore store, SegmentCache cache, Folders folders) {
        this.store = store;
        this.cache = cache;
        this.folders = folders;
    }

    /** Becomes the store's only writer. Any earlier one can acknowledge nothing more. */
    public static RemoteStorage takeOver(ObjectStore store, SegmentCache cache, RemoteOptions options) {
        return new RemoteStorage(store, cache, new Ownership(store, cache, options));
    }

    /** For a tool that runs beside the server, and writes nothing. */
    public static RemoteStorage forReading(ObjectStore store, SegmentCache cache) {
        return new RemoteStorage(store, cache, new Folders.Visited(store));
    }

    /** Whether any writer has used the store. */
    public static boolean holdsData(ObjectStore store) {
        return FolderTable.exists(store);
    }

    public Lease lease() {
        return owner().lease();
    }

    /** Deletes at once the objects that would otherwise stay for a while, for the sake of readers in other processes. */
    public void collectGarbage() {
        owner().collectGarbage();
    }

    @Override
    public boolean createFolder(Path folder, Map<String, byte[]> files) {
        return owner().createFolder(folder, files);
    }

    @Override
    public boolean commit(Path name, byte[] content) {
        ObjectFolder folder = folderOf(name);
        return owner().commit(folder, folder.keyOf(name), content);
    }

    @Override
    public byte[] read(Path name) {
        return folders.read(folderOf(name).keyOf(name)).orElseThrow(() -> absent(StorageErrors.missing(name)));
    }

    /** It takes no request: a log with no object is an empty one. */
    @Override
    public AppendableLog createLog(Path name) {
        ObjectFolder folder = folderOf(name);
        owner().record(folder, folder.keyOf(name), ObjectFolder.UNCERTAIN);
        return new ObjectLog((content, number) -> owner().append(folder, folder.entryKey(name, number), content));
    }

    @Override
    public Log openLog(Path name, int knownEntries) {
        ObjectFolder folder = folderOf(name);
        if (folder.entries(name).size() < knownEntries) {
            folders.refresh(folder);
        }
        List<Long> sizes = folder.entries(name);
        if (sizes.size() < knownEntries) {
            throw absent(ObjectFolder.missingEntry(name, sizes.size()));
        }
        if (sizes.isEmpty()) {
            folder.put(folder.keyOf(name), ObjectFolder.UNCERTAIN);
        }
        return ObjectLog.read(
                name,
                sizes,
                number -> store.get(folder.entryKey(name, number))
                        .orElseThrow(() -> absent(ObjectFolder.missingEntry(name, number))));
    }

    @Override
    public void putSegment(Path name, Consumer<LmdbFile> writer) {
        putSegment(name, List.of(), 0, writer);
    }

    @Override
    public void putSegment(Path name, List<Path> inputs, long expectedBytes, Consumer<LmdbFile> writer) {
        ObjectFolder folder = folderOf(name);
        cache.make(folder.keyOf(name), inputs.stream().map(this::stored).toList(), expectedBytes, path -> {
            try (LmdbFile file = LmdbFile.create(path)) {
                writer.accept(file);
            }
            owner().upload(folder, folder.keyOf(name), path);
        });
    }

    /** Stores a segment file of this machine as it is. */
    public void importSegment(Path name, Path file) {
        ObjectFolder folder = folderOf(name);
        owner().upload(folder, folder.keyOf(name), file);
    }

    /** Writes a segment to a new file, as it is. */
    public void exportSegment(Path name, Path target) {
        SegmentCache.download(stored(name), target);
    }

    @Override
    public SegmentFile openSegment(Path name) {
        return cache.openWhole(stored(name));
    }

    @Override
    public SegmentFile openSegment(Path name, Runnable onStale) {
        return cache.open(stored(name), onStale);
    }

    @Override
    public boolean isRemote() {
        return true;
    }

    @Override
    public boolean isAtHand(Path name) {
        if (!(folders instanceof Ownership owner)) {
            return false;
        }
        ObjectFolder folder = owner.find(parent(name));
        return folder != null && (cache.has(folder.keyOf(name)) || owner.remembers(folder.keyOf(name)));
    }

    @Override
    public long largestSegmentBytes() {
        return cache.largestSegmentBytes();
    }

    @Override
    public Contents list(Path folder) {
        // The names under a folder sort from its own up to this, as '0' follows '/'.
        List<Path> children = folders.ids().subMap(folder, Path.of(folder + "0")).keySet().stream()
                .filter(each -> folder.equals(each.getParent()))
                .toList();
        ObjectFolder found = folders.find(folder);
        if (found != null && folders instanceof Ownership owner) {
            owner.settle(found);
        }
        return new Contents(found == null ? List.of() : found.files(folder), children);
    }

    @Override
    public void delete(Path name) {
        ObjectFolder parent = owner().find(parent(name));
        if (owner().find(name) != null) {
            owner().deleteFolder(name);
        } else if (parent != null) {
            owner().deleteFile(parent, name);
        }
    }

    @Override
    public void requireWritable(Path folder) {
        owner().requireWritable();
    }

    @Override
    public void close() {
        if (folders instanceof Ownership owner) {
            owner.close();
        }
    }

    private StoredSegment stored(Path name) {
        ObjectFolder folder = folderOf(name);
        String key = folder.keyOf(name);
        if (folder.sizeOf(key) == ObjectFolder.UNCERTAIN) {
            folders.refresh(folder);
        }
        long bytes = folder.sizeOf(key);
        if (bytes == ObjectFolder.UNCERTAIN) {
            throw absent(StorageErrors.missing(name));
        }
        return new StoredSegment(store, key, bytes, name, folders::ruleOutTakeover);
    }

    private SheafException absent(SheafException damage) {
        folders.ruleOutTakeover();
        return damage;
    }

    private ObjectFolder folderOf(Path name) {
        ObjectFolder folder = folders.find(parent(name));
        if (folder == null) {
            throw StorageErrors.missing(name);
        }
        return folder;
    }

    private static Path parent(Path name) {
        return Objects.requireNonNullElse(name.getParent(), Path.of(""));
    }

    private Ownership owner() {
        if (folders instanceof Ownership owner) {
            return owner;
        }
        throw new IllegalStateException("This storage is only for reading");
    }
}
