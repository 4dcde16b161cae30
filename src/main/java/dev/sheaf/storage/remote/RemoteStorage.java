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
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.IntFunction;

/** Storage in an object store, with its segments cached on the local disk. It closes neither the store nor the cache. */
public final class RemoteStorage implements Storage, AutoCloseable {
    private final ObjectStore store;
    private final SegmentCache cache;
    private final Folders folders;

    RemoteStorage(ObjectStore store, SegmentCache cache, Folders folders) {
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
        return writes().commit(folder, folder.keyOf(name), content);
    }

    @Override
    public byte[] read(Path name) {
        return folders.read(folderOf(name).keyOf(name)).orElseThrow(() -> absent(StorageErrors.missing(name)));
    }

    /** It takes no request: a log with no object is an empty one. */
    @Override
    public AppendableLog createLog(Path name) {
        ObjectFolder folder = folderOf(name);
        writes().record(folder, folder.keyOf(name), ObjectFolder.UNCERTAIN);
        return new ObjectLog((content, number) -> writes().append(folder, folder.entryKey(name, number), content));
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
        return ObjectLog.read(name, 0, sizes, entryReader(folder, name));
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
            writes().upload(folder, folder.keyOf(name), path);
        });
    }

    /** Reads some of a log's entries, which its writer has acknowledged. */
    public Log readLog(Path name, int from, int to, long bytesEach) {
        ObjectFolder folder = folderOf(name);
        return ObjectLog.read(name, from, Collections.nCopies(to - from, bytesEach), entryReader(folder, name));
    }

    private IntFunction<byte[]> entryReader(ObjectFolder folder, Path name) {
        return number -> store.get(folder.entryKey(name, number))
                .orElseThrow(() -> absent(ObjectFolder.missingEntry(name, number)));
    }

    /** Takes in the objects that others have put into the folder since it was listed. */
    public void relist(Path folder) {
        folders.refresh(Objects.requireNonNull(folders.find(folder)));
    }

    /** The names of the folder's segments that are whole on this machine. */
    public Set<String> cachedIn(Path folder) {
        return cache.filesUnder(Objects.requireNonNull(folders.find(folder)).prefix());
    }

    /** Fetches the segment whole in the background, if the cache has room. */
    public void cache(Path name) {
        cache.prefetch(stored(name));
    }

    public void evict(Path name) {
        cache.forget(folderOf(name).keyOf(name));
    }

    /** Stores a segment file of this machine as it is. */
    public void importSegment(Path name, Path file) {
        ObjectFolder folder = folderOf(name);
        writes().upload(folder, folder.keyOf(name), file);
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
        ObjectWrites writes = folders.writes();
        if (writes == null) {
            return false;
        }
        ObjectFolder folder = folders.find(parent(name));
        return folder != null && (cache.has(folder.keyOf(name)) || writes.remembers(folder.keyOf(name)));
    }

    @Override
    public long largestSegmentBytes() {
        return cache.largestSegmentBytes();
    }

    @Override
    public Contents list(Path folder) {
        List<Path> children = TableRevision.children(folders.ids(), folder);
        ObjectFolder found = folders.find(folder);
        if (found != null && folders.writes() != null) {
            writes().settle(found);
        }
        return new Contents(found == null ? List.of() : found.files(folder), children);
    }

    @Override
    public void delete(Path name) {
        ObjectFolder parent = folders.find(parent(name));
        if (folders.find(name) != null) {
            owner().deleteFolder(name);
        } else if (parent != null) {
            writes().deleteFile(parent, name);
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

    private ObjectWrites writes() {
        return Objects.requireNonNull(folders.writes(), "This storage is only for reading");
    }

    private Ownership owner() {
        if (folders instanceof Ownership owner) {
            return owner;
        }
        throw new IllegalStateException("This storage does not own the store");
    }
}
